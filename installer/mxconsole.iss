; Uninstalling leaves the record and the settings, which are in the user's data folder.
[Setup]
AppId=mxconsole
AppName=mxconsole
AppVersion={#Version}
DefaultDirName={autopf}\mxconsole
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesInstallIn64BitMode=x64compatible
OutputDir=..\dist
OutputBaseFilename=mxconsole-{#Version}-setup
SetupIconFile=..\resources\icons\mxconsole.ico
UninstallDisplayIcon={app}\mxconsole-window.exe

[Languages]
Name: "en"; MessagesFile: "compiler:Default.isl"
Name: "fr"; MessagesFile: "compiler:Languages\French.isl"

[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\dist\mxconsole\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\mxconsole"; Filename: "{app}\mxconsole-window.exe"
