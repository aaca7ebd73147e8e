package postgres

import "golang.org/x/sys/windows"

// An account is always ourselves on Windows, where initdb and pg_ctl shed an
// administrator's rights on their own.
type account struct{}

// claim closes the folder, and so the password, to other users.
func claim(f *folder) (account, error) {
	self, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return account{}, err
	}
	// Full and inheritable access for the system and this user only.
	descriptor, err := windows.SecurityDescriptorFromString(
		"D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;" + self.User.Sid.String() + ")")
	if err != nil {
		return account{}, err
	}
	list, _, err := descriptor.DACL()
	if err != nil {
		return account{}, err
	}
	return account{}, windows.SetNamedSecurityInfo(f.path, windows.SE_FILE_OBJECT,
		windows.DACL_SECURITY_INFORMATION|windows.PROTECTED_DACL_SECURITY_INFORMATION, nil, nil, list, nil)
}
