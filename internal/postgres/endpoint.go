package postgres

import (
	"net"
	"net/url"
	"strconv"
	"strings"
)

const (
	roleName     = "sysrisk"
	databaseName = "sysrisk"
)

// An endpoint is where the cluster listens.
type endpoint struct {
	host     string // a socket's folder, or an IP address
	port     int
	password string
	// temporary marks a socket folder that goes when the cluster stops.
	temporary bool
}

// url spells out what PGPORT, PGSSLMODE and the like could otherwise change.
func (e endpoint) url(database string) string {
	u := url.URL{Scheme: "postgres", User: url.User(roleName), Path: "/" + database}
	if e.password != "" {
		u.User = url.UserPassword(roleName, e.password)
	}
	query := url.Values{"sslmode": {"disable"}}
	if port := strconv.Itoa(e.port); strings.HasPrefix(e.host, "/") {
		query.Set("host", e.host)
		query.Set("port", port)
	} else {
		u.Host = net.JoinHostPort(e.host, port)
	}
	// libpq does not read a plus as a space. Slashes may stay, and read better.
	u.RawQuery = strings.NewReplacer("+", "%20", "%2F", "/").Replace(query.Encode())
	return u.String()
}
