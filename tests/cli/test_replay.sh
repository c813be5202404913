#!/usr/bin/env bash
# replay and verify work from the database alone, and notice when it does not hold what its study computes.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

mkdir study
echo 'draw <- function(n) rnorm(n, frame[["mu"]][2])' >study/helpers.R
printf 'mu\n1\n50\n' >study/frame.csv
cat >study/s.json <<'END'
{ "seed": 1, "replicates": 300, "source": ["helpers.R"], "data": {"frame": "frame.csv"},
  "factors": {"n": [2, 3, 4], "kind": ["it's a, b", "c=d"]}, "skip": "n == 2",
  "generate": "d <- data.frame(y = draw(n), group = letters[1:n]); m <- matrix(1:4, 2)",
  "methods": {"last": "d$y[n]", "picky": "if (d$y[1] > 51) stop('too high') else nchar(kind)"} }
END
exits 0 buffon run study/s.json --no-report --seed 9 --where n=4
suggested=$(grep 'buffon replay' out)
mv results/s/results.db copy.db
rm -r study

eval "exits 0 ${suggested/results\/s/copy.db}"
contains out 'failed: too high'

exits 0 buffon replay copy.db --where kind=c=d --replicate 300 --csv data.csv
contains out 'n=4, kind=c=d, replicate 300'
stored=$(buffon export copy.db | grep '^4,c=d,last,,300,' | cut -d, -f6)
contains out "estimate     $stored"
equal "$(head -1 data.csv)" d.y,d.group,m.1,m.2
equal "$(tail -1 data.csv)" "$stored,d,,"
same_files data.csv <(buffon replay copy.db --where kind=c=d --replicate 300 --csv -)

exits 2 buffon replay copy.db
contains err '2 cells fit'
exits 2 buffon replay copy.db --where kind=c=d --replicate 301
exits 2 buffon replay copy.db --where kind=e
contains err "kind has no level 'e'"
exits 3 buffon replay copy.db --where kind=c=d --csv /dev/full

exits 0 buffon verify copy.db
contains out 'Recomputed 128 method replicates'
BUFFON_WIDTH=1 exits 0 buffon verify copy.db --all
contains out 'Recomputed 1,200 method replicates'

altered() {
    cp copy.db altered.db
    sqlite3 altered.db "$1"
}
altered "UPDATE runs SET study_text = replace(study_text, 'd\$y[n]', 'd\$y[n] + 1e-13')"
exits 1 buffon verify altered.db
contains out 'last, estimate: stored'
contains out '64 DIFFER'
exits 1 buffon replay altered.db --where kind=c=d
contains err "not what the run stored for 'last'"
altered "UPDATE summaries SET value = value + 1e-9 WHERE measure = 'mean' AND cell = 1 AND method = 'last'"
exits 1 buffon verify altered.db --all
contains out '1 DIFFER'
altered "DELETE FROM chunks WHERE work = 1"
exits 1 buffon verify altered.db
contains err 'should be stored'
