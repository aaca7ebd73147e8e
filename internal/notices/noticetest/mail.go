package noticetest

import (
	"bytes"
	"crypto/tls"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/sysrisk/sysrisk/internal/notices/channel"
)

// MailPassword is the one that a Mail takes, and Departed an address that it refuses.
const (
	MailPassword = "correct-horse-battery"
	Departed     = "departed@example.org"
)

// Mail is a mail server that passes nothing on.
type Mail struct {
	Inbox
	settings channel.Settings
}

// StartMail starts a server that needs STARTTLS and a password.
func StartMail(tb testing.TB) *Mail { return StartMailWith(tb, "starttls") }

// StartMailWith starts a server for a channel's setting of tls. With none it needs no password.
func StartMailWith(tb testing.TB, security string) *Mail {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	m := &Mail{Inbox: Inbox{tb: tb}, settings: channel.Settings{
		Type: channel.Email, Host: "127.0.0.1", Port: listener.Addr().(*net.TCPAddr).Port, TLS: security,
		From: "sysrisk@example.org", To: []string{"desk@example.org"},
	}}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) {
		return &mailSession{mail: m, admitted: security == "none"}, nil
	}))
	server.ErrorLog = log.New(io.Discard, "", 0)
	if security != "none" {
		server.TLSConfig, m.settings.CAFile = certify(tb)
		m.settings.Username = "sysrisk"
		m.settings.Password = MailPassword
	}
	if security == "implicit" {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	go func() { _ = server.Serve(listener) }()
	tb.Cleanup(func() {
		_ = server.Close()
		_ = listener.Close() // Serve may not have begun.
	})
	return m
}

// certify borrows the certificate for 127.0.0.1 that httptest has.
func certify(tb testing.TB) (config *tls.Config, caFile string) {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	caFile = filepath.Join(tb.TempDir(), "ca.pem")
	if err := os.WriteFile(caFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		tb.Fatal(err)
	}
	return &tls.Config{Certificates: server.TLS.Certificates}, caFile
}

// Channel returns the settings of a channel that sends here.
func (m *Mail) Channel(name string, defaultFor ...string) channel.Settings {
	s := m.settings
	s.Name = name
	s.DefaultFor = defaultFor
	return s
}

type mailSession struct {
	mail     *Mail
	admitted bool
	to       []string
}

func (*mailSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *mailSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, username, password string) error {
		s.admitted = username == s.mail.settings.Username && password == MailPassword
		if !s.admitted {
			// Whatever a server echoes must go no further.
			return &smtp.SMTPError{Code: 535, EnhancedCode: smtp.EnhancedCode{5, 7, 8}, Message: password + " is wrong"}
		}
		return nil
	}), nil
}

func (s *mailSession) Mail(string, *smtp.MailOptions) error {
	if !s.admitted {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if to == Departed {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: to + " is unknown"}
	}
	s.to = append(s.to, to)
	return nil
}

func (s *mailSession) Data(r io.Reader) error {
	whole, err := io.ReadAll(r)
	if err != nil {
		return err // The sender has died.
	}
	n, err := readMail(whole)
	if err != nil {
		s.mail.tb.Errorf("the mail server got %s: %v", whole, err)
		return err
	}
	n.To = s.to
	if !s.mail.take(n) {
		return &smtp.SMTPError{Code: 451, EnhancedCode: smtp.EnhancedCode{4, 3, 2}, Message: "try again later"}
	}
	return nil
}

func (s *mailSession) Reset() { s.to = nil }

func (*mailSession) Logout() error { return nil }

func readMail(whole []byte) (Notice, error) {
	message, err := mail.ReadMessage(bytes.NewReader(whole))
	if err != nil {
		return Notice{}, err
	}
	n := Notice{Header: http.Header(message.Header), Body: string(whole)}
	n.ID, _, _ = strings.Cut(strings.TrimPrefix(message.Header.Get("Message-ID"), "<"), "@")
	if n.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject")); err != nil {
		return n, err
	}
	text := io.Reader(quotedprintable.NewReader(message.Body))
	if _, params, _ := mime.ParseMediaType(message.Header.Get("Content-Type")); params["boundary"] != "" {
		if n.Files, err = readParts(multipart.NewReader(message.Body, params["boundary"])); err != nil {
			return n, err
		}
		text = bytes.NewReader(n.Files[""])
		delete(n.Files, "")
	}
	content, err := io.ReadAll(text)
	n.Text = strings.ReplaceAll(string(content), "\r\n", "\n")
	return n, err
}

// readParts decodes them by their file names. The text has none.
func readParts(parts *multipart.Reader) (map[string][]byte, error) {
	files := map[string][]byte{}
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err != nil {
			return nil, err
		}
		content := io.Reader(part)
		if part.Header.Get("Content-Transfer-Encoding") == "base64" {
			content = base64.NewDecoder(base64.StdEncoding, part)
		}
		if files[part.FileName()], err = io.ReadAll(content); err != nil {
			return nil, err
		}
	}
}
