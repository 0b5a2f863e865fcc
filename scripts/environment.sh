# Sourced by the other scripts, from the clone's root. It keeps .venv in step with the clone, and does nothing that is
# already done. PYTHON names the interpreter for a new .venv.

# create_venv FOLDER
create_venv() {
    local python
    for python in ${PYTHON:+"$PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$python" -m venv --clear "$1"
            return
        fi
    done
    echo "salbsd needs Python 3.11 or later. Install it, or name it: PYTHON=/path/to/python bash $0" >&2
    return 1
}

# install_into VENV ARGUMENT...
install_into() {
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check "${@:2}"
}

# install_extras VENV EXTRA...: what pyproject.toml lists for them. `pip install .[EXTRA]` would compile again.
install_extras() {
    "$1/bin/python" - "${@:2}" >"$1/extras.txt" <<'PYTHON'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    extras = tomllib.load(file)["project"]["optional-dependencies"]
print(*(requirement for name in sys.argv[1:] for requirement in extras[name]), sep="\n")
PYTHON
    install_into "$1" --requirement "$1/extras.txt"
}

# All that the build depends on, and whether its products are still there.
build_state() {
    pwd -P
    echo "${SALBSD_BOUNDS_CHECK:-},${SALBSD_PORTABLE:-}"
    find setup.py pyproject.toml salbsd \( -name '*.pyx' -o -name '*.px[di]' -o -name '*.h' -o -name setup.py \
        -o -name pyproject.toml \) -exec cksum {} + | sort
    find salbsd -name '*.so' | sort
}

# activate EXTRA...: put .venv on the PATH, with salbsd compiled in place and these extras installed.
activate() {
    # A venv does not survive a move, and one that an interrupted run left half made has no pip.
    if ! .venv/bin/pip --version 2>/dev/null | grep -qF "$(pwd -P)/.venv"; then
        echo "Creating .venv" >&2
        create_venv .venv
    fi
    if [ "$(build_state)" != "$(cat .venv/built 2>/dev/null)" ]; then
        if ! command -v "$(cut -d" " -f1 <<<"${CXX:-c++}")" >/dev/null; then
            echo "salbsd needs a C++ compiler: build-essential on Debian and Ubuntu, xcode-select --install on macOS" >&2
            return 1
        fi
        echo "Installing the dependencies and compiling the kernels; this takes a few minutes, once" >&2
        install_into .venv --editable .
        build_state >.venv/built
    fi
    if [ $# -gt 0 ]; then
        install_extras .venv "$@"
    fi
    export PATH="$PWD/.venv/bin:$PATH"
}
