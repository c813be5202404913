#!/usr/bin/env bash
# The JSON Schema accepts every shipped study, and refuses the usual mistakes.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

validate() {
    /usr/bin/python3 - "$ROOT/harness/install/study.schema.json" "$@" <<'PYTHON'
import json, re, sys
import jsonschema

def load(path):
    string = r'("(?:\\.|[^"\\])*")'
    text = open(path, encoding="utf-8").read()
    for extra in (r"//[^\n]*|/\*.*?\*/", r",(?=\s*[\]}])"):
        text = re.sub(f"{string}|{extra}", lambda found: found.group(1) or "", text, flags=re.S)
    return json.loads(text)

schema = load(sys.argv[1])
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
faults = [f"{path}: {list(e.path)}: {e.message[:200]}" for path in sys.argv[2:] for e in validator.iter_errors(load(path))]
sys.exit("\n".join(faults) or None)
PYTHON
}

exits 0 validate "$ROOT"/studies/*/*.json "$ROOT"/tests/bench/workloads/*.json "$ROOT"/tests/fixtures/simulations/*.json

for mistake in '"mesures": []' '"alpha": 5' '"figures": [{"type": "pie"}]' '"expect": [{"measure": "bias"}]'; do
    echo "{\"seed\": 1, \"replicates\": 2, \"methods\": {\"m\": \"1\"}, $mistake}" >wrong.json
    exits 1 validate wrong.json
    contains err "wrong.json: "
    exits 2 buffon plan wrong.json --no-pilot
done
