# Sourced by the other scripts here: what ddtview needs of the system, and a .venv that holds it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
for_running=(libgl1 libegl1 libegl-mesa0 libglx-mesa0 libgl1-mesa-dri libfribidi0 libvulkan1)
for_testing=(
    "${for_running[@]}" git glslang-tools mesa-vulkan-drivers
    xvfb xdotool xclip x11-xkb-utils openbox weston libdecor-0-0 libwayland-egl1
    fontconfig fonts-noto-core fonts-noto-cjk fonts-noto-color-emoji
    libimage-exiftool-perl libjxl-tools imagemagick ghostscript ffmpeg
)

# Install those of these Debian packages that are missing where that is possible; otherwise name them.
need_packages() {
    [ "$(uname)" = Linux ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "ddtview needs your system's equivalents of these Debian packages: $*" >&2
        return 0
    fi
    local package missing=() as_root=()
    for package; do
        [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | sort | grep -cx installed)" != 0 ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        if [ -t 0 ]; then as_root=(sudo); else as_root=(sudo -n); fi
    fi
    echo "Installing ${missing[*]}" >&2
    { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"; } </dev/null >/dev/null ||
        echo "Could not install them. Run: sudo apt-get install ${missing[*]}" >&2
}

# Install the checkout into .venv with an extra, unless that has been done since pyproject.toml changed.
need_venv() {
    local extra=${1:-} done=$venv/installed-${1:-plain}
    cmp -s "$root/pyproject.toml" "$done" && return 0
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    echo "Installing ddtview into $venv" >&2
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --editable "$root${extra:+[$extra]}" >&2
    cp "$root/pyproject.toml" "$done"
}

# Start an X server that lasts until the script ends, and make it the display.
need_display() {
    local number
    exec {number}< <(exec Xvfb -displayfd 1 -screen 0 1280x1024x24 -noreset -nolisten tcp 2>/dev/null)
    display_server=$!
    trap 'kill "$display_server"' EXIT
    read -r -u "$number" number
    export DISPLAY=:$number
    unset WAYLAND_DISPLAY
}

# Install a software Vulkan driver into build/vulkan, on which the tests run the networks as if on a card.
# Debian 12's own is too old for WebGPU. Without micromamba or a card, those tests skip.
need_vulkan() {
    [ "$(uname)" = Linux ] && [ ! -d "$root/build/vulkan" ] && command -v micromamba >/dev/null || return 0
    echo "Installing a software Vulkan driver into $root/build/vulkan" >&2
    micromamba create --quiet --yes --prefix "$root/build/vulkan" --channel conda-forge mesa-lavapipe >&2 && return 0
    rm -rf "$root/build/vulkan"
    echo "Could not install it, so the tests of the networks on a card will skip." >&2
}
