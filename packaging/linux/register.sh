#!/bin/sh
# Adds RedAlloc to this user's menu and makes it open .redalloc files. Run it again after moving the folder.
# With --remove, it takes all that away.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/redalloc.desktop
type=$data/mime/packages/redalloc.xml
icon=$data/icons/hicolor/scalable/apps/redalloc.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$type" "$icon"
else
    mkdir -p "${entry%/*}" "${type%/*}" "${icon%/*}"
    cp "$here/_internal/redalloc/resources/icons/redalloc.svg" "$icon"
    program=$(printf '%s' "$here/RedAlloc" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
    cat > "$entry" <<END
[Desktop Entry]
Type=Application
Name=RedAlloc
Comment=How many redundant components to put where
Exec="$program" %f
Icon=redalloc
Categories=Science;Engineering;
MimeType=application/x-redalloc;
StartupWMClass=RedAlloc
END
    cat > "$type" <<END
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-redalloc">
    <comment>RedAlloc project</comment>
    <sub-class-of type="application/json"/>
    <icon name="redalloc"/>
    <glob pattern="*.redalloc"/>
  </mime-type>
</mime-info>
END
fi
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
