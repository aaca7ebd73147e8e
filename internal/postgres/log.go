package postgres

import (
	"io"
	"os"
	"strings"
)

const (
	logName = "postgres.log"
	// A longer log is set aside at the next start, in place of the one before.
	longestLog = 8 << 20

	tailBytes = 4096
	tailLines = 15
)

// A logMark is the place in the log where one program's output begins.
type logMark struct {
	folder *folder
	offset int64
}

// openLog gives a file rather than a pipe, which would break if we were killed
// and take the account of the shutdown with it.
func (f *folder) openLog() (*os.File, logMark, error) {
	mark := logMark{folder: f}
	if info, err := f.root.Stat(logName); err == nil {
		if info.Size() <= longestLog || f.root.Rename(logName, logName+".old") != nil {
			mark.offset = info.Size()
		}
	}
	file, err := f.root.OpenFile(logName, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	return file, mark, err
}

// quote returns the last lines written since the mark, to end an error with.
func (m logMark) quote() string {
	file, err := m.folder.root.Open(logName)
	if err != nil {
		return ""
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return ""
	}
	buf := make([]byte, tailBytes)
	n, _ := file.ReadAt(buf, max(m.offset, size-tailBytes)) // a short read is the rule
	text := strings.TrimSpace(string(buf[:n]))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	return "; " + m.folder.join(logName) + " ends:\n" + strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}
