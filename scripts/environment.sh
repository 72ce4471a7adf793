# Sourced by the other scripts: makes .venv if it is missing or out of date, and puts it first on PATH.

root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"

find_python() {
    local candidate
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "Python 3.11 or later is needed. Install it, or name it in PYTHON." >&2
    return 1
}

make_environment() {
    local python
    python="$(find_python)"
    echo "Making $root/.venv" >&2
    if ! "$python" -m venv --clear "$root/.venv"; then
        echo "Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv." >&2
        return 1
    fi
}

# use_environment [dev]: `dev` adds the tools for tests and checks.
use_environment() {
    local extra="${1:-}" python="$root/.venv/bin/python" stamp="$root/.venv/installed" wanted installed
    wanted="$root $(cat "$root/pyproject.toml" "$root/requirements.lock" | cksum)"
    installed="$(cat "$stamp" 2>/dev/null || true)"
    if [[ "$installed" != "$wanted $extra" && "$installed" != "$wanted dev" ]] || ! "$python" -c '' 2>/dev/null; then
        # An environment holds its own path, so one that was moved with its checkout is made again.
        if [[ "$installed" != "$root "* ]] || ! "$python" -m pip --version >/dev/null 2>&1; then
            make_environment
        fi
        echo "Installing block-venue and what it needs" >&2
        (cd "$root" && "$python" -m pip install -qq --disable-pip-version-check \
            --constraint requirements.lock --editable ".${extra:+[$extra]}" >&2)
        echo "$wanted $extra" >"$stamp"
    fi
    export PATH="$root/.venv/bin:$PATH"
}
