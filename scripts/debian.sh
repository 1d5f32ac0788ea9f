# Installing system packages, for the scripts beside this file to source.

have() { command -v "$1" >/dev/null; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else have sudo && sudo "$@"; fi
}

# A failure is only reported: all but pictures works without these, and Oloid names what it lacks.
install_debian() {
    local package missing=()
    [ "$(uname)" = Linux ] || return 0
    if ! have apt-get; then
        echo "Oloid needs this system's equivalents of these Debian packages: $*" >&2
        return 0
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing system packages: ${missing[*]}" >&2
    as_root apt-get update -qq || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null ||
        echo "Could not install them. As root, run: apt-get install ${missing[*]}" >&2
}
