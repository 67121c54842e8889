# Builds PROJ and GDAL for 64-bit Windows with Debian's MinGW. The POSIX flavour has C++ threads.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)

# Nothing of the host may be linked in, but its sqlite3 makes PROJ's database.
set(CMAKE_FIND_ROOT_PATH /usr/x86_64-w64-mingw32)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

# gdal-src names PROJ's library as MSVC would.
if(PROJ_LIBRARY MATCHES "^(.*)/proj[.]lib$")
  set(PROJ_LIBRARY "${CMAKE_MATCH_1}/libproj.a" CACHE FILEPATH "" FORCE)
endif()
