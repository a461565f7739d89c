@echo off
rem Makes RedAlloc open .redalloc files for this user. It needs no administrator. Run it again after moving the folder.
rem With --remove, it takes that away.
setlocal
set "classes=HKCU\Software\Classes"
if "%~1"=="--remove" goto remove
reg add "%classes%\.redalloc" /ve /d "RedAlloc.Project" /f || exit /b 1
reg add "%classes%\RedAlloc.Project" /ve /d "RedAlloc project" /f
reg add "%classes%\RedAlloc.Project\DefaultIcon" /ve /d "%~dp0RedAlloc.exe,0" /f
set "program=%~dp0RedAlloc.exe"
setlocal EnableDelayedExpansion
reg add "%classes%\RedAlloc.Project\shell\open\command" /ve /d "\"!program!\" \"%%1\"" /f
exit /b

:remove
reg delete "%classes%\.redalloc" /f
reg delete "%classes%\RedAlloc.Project" /f
