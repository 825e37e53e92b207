-- From the top of a checkout: luarocks --lua-version=5.4 make scripts/packaging/cellweld-1.0.0-1.rockspec
rockspec_format = "3.0"
package = "cellweld"
version = "1.0.0-1"
source = { url = "git+file://." }
description = {
  summary = "Merge geometry made in separate pieces into one cell complex, out of core",
  license = "MIT",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
  type = "command",
  build_command = "meson setup build-rock -Dwerror=false && ninja -C build-rock scripts/packaging/cellweld.so",
  install = { lib = { cellweld = "build-rock/scripts/packaging/cellweld.so" } },
}
