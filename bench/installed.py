"""The models that come with Redex and need no more Racket than refocus has."""

import subprocess
from functools import cache
from pathlib import Path

# With the number of tests that Racket 8.7 reports.
TESTS = {
    "contracts.rkt": 36,
    "define-judgment-form/multi-val.rkt": 9,
    "pi-calculus.rkt": 32,
    "racket-machine/verification-test.rkt": 116,
    "subst.rkt": 15,
    "cbn-letrec.rkt": 22,
    "define-judgment-form/sos.rkt": 2,
    "define-judgment-form/typing-rules.rkt": 2,
    "define-judgment-form/typing-rules-no-ellipses.rkt": 2,
    "racket-machine/reduction-test.rkt": 90,
    "stlc.rkt": 39,
    "lazy.rkt": 41,
    "lazy-with-binding.rkt": 20,
    "let-poly.rkt": 82,
    "letrec.rkt": 25,
    "list-machine/test.rkt": 47,
    "poly-stlc.rkt": 28,
    "rbtrees.rkt": 5,
    "stlc+lists.rkt": 50,
    "stlc+lists+subst.rkt": 54,
    "stlc+lists-with-binding.rkt": 50,
}


@cache
def examples() -> Path:
    ask = '(display (collection-file-path "subst.rkt" "redex" "examples"))'
    return Path(subprocess.check_output(["racket", "-I", "racket/base", "-e", ask], text=True)).parent
