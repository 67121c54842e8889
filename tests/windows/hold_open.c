/* Holds a file open as GDAL does in QGIS, until a line arrives on standard input. */
#include <stdio.h>
#include <windows.h>

int main(int count, char **words) {
    DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE;
    if (count != 2 || CreateFileA(words[1], GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE)
        return 1;
    puts("open");
    fflush(stdout);
    getchar();
    return 0;
}
