# Sourced after needs.sh: sets up a build for 64-bit Windows on Debian or Ubuntu.
# It leaves cargo's flags in $cargo_flags, and those for linking the program in $link_flags.
need gcc-mingw-w64-x86-64-posix g++-mingw-w64-x86-64-posix

triple=x86_64-pc-windows-gnu
export CC_x86_64_pc_windows_gnu=x86_64-w64-mingw32-gcc-posix
export CXX_x86_64_pc_windows_gnu=x86_64-w64-mingw32-g++-posix
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=$CC_x86_64_pc_windows_gnu
export CMAKE_TOOLCHAIN_FILE_x86_64_pc_windows_gnu=$PWD/scripts/windows/toolchain.cmake

# The linker prefers a DLL unless it first meets a folder that has only the static library.
libraries=$PWD/target/windows-libraries
mkdir -p "$libraries"
for library in libstdc++.a libpthread.a libwinpthread.a; do
  ln -sf "$("$CXX_x86_64_pc_windows_gnu" -print-file-name=$library)" "$libraries"
done
cargo_flags=(--target "$triple")
# PROJ and GDAL call into these two of Windows' own libraries, which their crates name only for MSVC.
link_flags=(-L "$libraries" "-Clink-arg=-B$libraries" -Clink-arg=-lshell32 -Clink-arg=-ladvapi32)

# Where rustup cannot fetch the target, the standard library is built from its source.
rust_version=$(rustc --version | cut -d ' ' -f 2)
has_target() { [[ -d $(rustc --print sysroot)/lib/rustlib/$triple/lib ]]; }
has_target || [[ -d target/rust-src-$rust_version ]] || timeout 120 rustup target add "$triple" || true
if ! has_target; then
  need_conda "rust-src-$rust_version" --no-deps "rust-src=$rust_version"
  export RUSTC_BOOTSTRAP=1 __CARGO_TESTS_ONLY_SRC_ROOT=$prefix/lib/rustlib/src/rust/library
  for name in rsbegin rsend; do
    source_file=$__CARGO_TESTS_ONLY_SRC_ROOT/rtstartup/$name.rs
    rustc --target "$triple" --emit obj -o "$libraries/$name.o" "$source_file"
  done
  cargo_flags+=(-Z build-std)
fi
