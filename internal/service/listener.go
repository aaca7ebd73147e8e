package service

import (
	"net"
	"time"
)

// steadyListener drops callers who stop reading their reply. A deadline for the
// whole reply would instead cut off long downloads and requests that wait.
type steadyListener struct {
	net.Listener
	stall time.Duration
}

func (l steadyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if tcp, ok := conn.(*net.TCPConn); ok {
		return steadyConn{tcp, tcp, l.stall}, nil
	}
	return conn, err
}

type steadyConn struct {
	net.Conn
	// net/http half closes a connection, so that a caller who is still sending
	// gets to read the refusal.
	halfCloser
	stall time.Duration
}

type halfCloser interface{ CloseWrite() error }

func (c steadyConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.stall)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}
