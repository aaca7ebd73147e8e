package main

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/api"
	"github.com/sysrisk/sysrisk/internal/service"
)

// stallLimit is how long a caller may pause in sending a body or reading a reply.
const stallLimit = 30 * time.Second

type accessFlags struct {
	AllowAnyone    bool     `name:"allow-anyone-without-a-token" help:"Listen beyond loopback although no token has been made."`
	AllowedHosts   []string `placeholder:"NAME" help:"Host names to answer to while there are no tokens, besides localhost and IP addresses."`
	AllowedOrigins []string `placeholder:"URL" help:"Sites whose pages may call the API, such as https://example.org."`
	TLSCert        string   `name:"tls-cert" placeholder:"FILE" and:"tls" help:"Certificate chain in PEM, to serve HTTPS."`
	TLSKey         string   `name:"tls-key" placeholder:"FILE" and:"tls" help:"Its private key."`
	RateLimit      uint16   `default:"2000" help:"Requests a second for each token or address, not counting cached replies. 0 is no limit."`
}

func (f accessFlags) apply(config *service.Config) error {
	config.Access = api.Access{RateLimit: int(f.RateLimit), StallLimit: stallLimit}
	for _, host := range f.AllowedHosts {
		config.Access.AllowedHosts = append(config.Access.AllowedHosts, strings.ToLower((&url.URL{Host: host}).Hostname()))
	}
	for _, origin := range f.AllowedOrigins {
		u, err := url.Parse(strings.ToLower(origin))
		if err != nil || u.Scheme == "" || u.Host == "" || strings.Trim(u.Path, "/") != "" || strings.Contains(origin, "*") {
			return fmt.Errorf("--allowed-origins: %q is not one site: write it like https://example.org", origin)
		}
		config.Access.AllowedOrigins = append(config.Access.AllowedOrigins, u.Scheme+"://"+u.Host)
	}
	if f.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
		if err != nil {
			return fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		config.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}

	if address := config.Listener.Addr().(*net.TCPAddr); !address.IP.IsLoopback() {
		config.NeedsTokens = !f.AllowAnyone
		if config.TLS == nil {
			config.Logger.Warn("data and tokens cross the network unencrypted, unless a proxy in front adds TLS", "address", address)
		}
	}
	return nil
}
