; The Windows installer, for one user and with no administrator. installer.py gives the values.

Unicode true
; Debian's NSIS can make a 64-bit installer, which Wine runs without its 32-bit half.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!endif
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define PROGRAM "EM Studio.exe"
!define SHORTCUT "$SMPROGRAMS\EM Studio.lnk"
!define TYPE "EMStudio.File"
!define TYPE_KEY "Software\Classes\${TYPE}"
!define SUFFIX_KEY "Software\Classes\.emstudio"
!define APP_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\EMStudio"

Name "EM Studio"
OutFile "${OUTPUT}"
BrandingText "EM Studio ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\EM Studio"
InstallDirRegKey HKCU "${APP_KEY}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs EM Studio ${VERSION} for you alone, and needs no \
  administrator.$\n$\nIt adds EM Studio to the Start menu, and makes it open .emstudio files. \
  It replaces any other version that you have installed, and keeps your files and settings."
!define MUI_FINISHPAGE_RUN "$INSTDIR\${PROGRAM}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes EM Studio. Your files and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing.
!macro WaitUntilClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "EM Studio is open. Save your work, close it, and then choose Retry." /SD IDCANCEL IDCANCEL`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro RequireClosed FOLDER
  !insertmacro WaitUntilClosed "${FOLDER}\${PROGRAM}"
  !insertmacro WaitUntilClosed "${FOLDER}\emstudio.exe"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "EM Studio needs Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  ; Only the old version's uninstaller knows its files, and one left behind could be loaded.
  ReadRegStr $1 HKCU "${APP_KEY}" InstallLocation
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\Uninstall.exe"
    !insertmacro RequireClosed $1
    DetailPrint "Removing the version that was installed"
    ExecWait '"$1\Uninstall.exe" /S _?=$1' ; with _?= it runs in place, so it can be waited for
    Delete "$1\Uninstall.exe"
    RMDir $1
  ${EndIf}
  !insertmacro RequireClosed $INSTDIR

  ; These come first, so that an installation that is cut short can be removed.
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  WriteRegStr HKCU "${APP_KEY}" DisplayName "EM Studio"
  WriteRegStr HKCU "${APP_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APP_KEY}" DisplayIcon "$INSTDIR\${PROGRAM}"
  WriteRegStr HKCU "${APP_KEY}" Publisher "EM Studio"
  WriteRegStr HKCU "${APP_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${APP_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${APP_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${APP_KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${APP_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APP_KEY}" NoRepair 1

  File /r "${FILES}"

  WriteRegStr HKCU "${TYPE_KEY}" "" "EM Studio file"
  WriteRegStr HKCU "${TYPE_KEY}\DefaultIcon" "" "$INSTDIR\${PROGRAM},0"
  WriteRegStr HKCU "${TYPE_KEY}\shell\open\command" "" '"$INSTDIR\${PROGRAM}" "%1"'
  WriteRegStr HKCU "${SUFFIX_KEY}" "" "${TYPE}"
  !insertmacro AnnounceFileTypes

  ; The app starts in this folder, and so do its dialogs: work should not be saved beside it.
  SetOutPath $DOCUMENTS
  CreateShortcut "${SHORTCUT}" "$INSTDIR\${PROGRAM}"
SectionEnd

Section Uninstall
  !insertmacro RequireClosed $INSTDIR
  !include "${REMOVAL}"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir $INSTDIR ; only if nothing else is in it
  Delete "${SHORTCUT}"

  ReadRegStr $0 HKCU "${SUFFIX_KEY}" ""
  ${If} $0 == "${TYPE}"
    DeleteRegValue HKCU "${SUFFIX_KEY}" ""
    DeleteRegKey /ifempty HKCU "${SUFFIX_KEY}"
  ${EndIf}
  DeleteRegKey HKCU "${TYPE_KEY}"
  DeleteRegKey HKCU "${APP_KEY}"
  !insertmacro AnnounceFileTypes
SectionEnd
