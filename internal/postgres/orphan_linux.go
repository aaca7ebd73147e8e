package postgres

import "syscall"

// orphanSettings make a busy backend notice that its client was killed. It
// would otherwise finish its query, and hold up the next start until then.
var orphanSettings = []string{"client_connection_check_interval=1s"}

// dieWithParent asks for the signal that Postgres takes as a fast shutdown.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGINT }
