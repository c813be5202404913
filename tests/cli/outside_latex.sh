#!/bin/bash
# LaTeX tables compile, awkward labels and infinite values included.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 buffon run "$ROOT/tests/fixtures/reports/labels.json"
cat >wide.json <<'END'
{"seed": 1, "replicates": 20, "factors": {"n": [1, 2]}, "truth": 0, "measures": ["bias", "mse"],
 "methods": {"tiny": "1e-12 * rnorm(1)", "endless": "-Inf"}, "figures": [], "tables": [{"columns": "method"}]}
END
exits 0 buffon run wide.json
cat >paper.tex <<'END'
\documentclass{article}
\usepackage[landscape, margin=1cm]{geometry}
\usepackage{booktabs, graphicx}
\begin{document}
\input{results/labels/tables/bias.tex}

\input{results/wide/tables/results.tex}

\includegraphics{results/labels/figures/panels.pdf}
\end{document}
END
exits 0 pdflatex -interaction=nonstopmode -halt-on-error -no-shell-escape paper.tex
lacks paper.log "Missing character"
pdftotext -layout paper.pdf
contains paper.txt "Cox, Gamma"
contains paper.txt "DROP TABLE runs"
contains paper.txt "Mean squared error"
