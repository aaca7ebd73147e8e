package channel

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"
	"regexp"
	"strings"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// The ways of using TLS.
const (
	startTLS    = "starttls"
	implicitTLS = "implicit"
	noTLS       = "none"
)

var usualPorts = map[string]int{startTLS: 587, implicitTLS: 465, noTLS: 25}

// mailer sends plain text, in which nothing can be taken for markup.
type mailer struct {
	settings Settings
	trust    *tls.Config
	// domain is the sender's.
	domain string
}

func newMailer(s Settings, trust *tls.Config) (*mailer, error) {
	s.TLS = cmp.Or(s.TLS, startTLS)
	s.Port = cmp.Or(s.Port, usualPorts[s.TLS])
	from, fromErr := netmail.ParseAddress(s.From)
	switch {
	case s.URL != "" || s.Secret != "":
		return nil, errors.New("url and secret are for webhooks: leave them out")
	case s.Host == "" || (strings.ContainsAny(s.Host, ":/@ ") && net.ParseIP(s.Host) == nil):
		return nil, errors.New("host: give the mail server's name alone, such as smtp.example.org")
	case usualPorts[s.TLS] == 0:
		return nil, errors.New("tls: give starttls, implicit or none")
	case s.Port < 1 || s.Port > 65535:
		return nil, errors.New("port: give a number from 1 to 65535")
	case (s.Username == "") != (s.Password == ""):
		return nil, errors.New("give both username and password, or neither")
	case s.Username != "" && s.TLS == noTLS:
		return nil, errors.New("tls: a password is never sent without it: give starttls or implicit")
	case fromErr != nil:
		return nil, errors.New("from: give one address, such as sysrisk@example.org")
	case len(s.To) == 0:
		return nil, errors.New("to: give a list of addresses, such as [desk@example.org]")
	}
	for i, to := range s.To {
		if _, err := netmail.ParseAddress(to); err != nil {
			return nil, fmt.Errorf("to: entry %d is not one address: write them like [a@example.org, b@example.org]", i+1)
		}
	}
	trust.ServerName = s.Host
	return &mailer{settings: s, trust: trust, domain: from.Address[strings.LastIndex(from.Address, "@")+1:]}, nil
}

func (m *mailer) compose(message Message) (*mail.Msg, error) {
	letter := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := cmp.Or(letter.From(m.settings.From), letter.To(m.settings.To...)); err != nil {
		return nil, err
	}
	// A reader's program would decode what looks like an encoded word.
	letter.Subject("[sysrisk] " + strings.ReplaceAll(message.Subject, "=?", "= ?"))
	letter.SetMessageIDWithValue(message.ID + "@" + m.domain)
	letter.SetDateWithValue(message.At)
	letter.SetGenHeader("Auto-Submitted", "auto-generated")
	text := message.body() + "\n\n"
	if message.Link != "" {
		text += message.Link + "\n\n"
	}
	letter.SetBodyString(mail.TypeTextPlain, text+message.footer()+"\n")
	for _, file := range message.Attachments {
		letter.AttachReadSeeker(file.Name, bytes.NewReader(file.Content), mail.WithFileContentType(mail.ContentType(file.Type)))
	}
	return letter, nil
}

func (m *mailer) send(ctx context.Context, message Message) (warning string, err error) {
	letter, err := m.compose(message)
	if err != nil {
		return "", err
	}
	session, err := m.connect(ctx)
	if err != nil {
		return "", err
	}
	if warning, err = address(session, letter); err != nil {
		return "", err
	}
	data, err := session.Data()
	if err == nil {
		_, err = letter.WriteTo(data)
	}
	if err == nil {
		err = data.Close()
	}
	if err != nil {
		return "", mailRefusal(err, "the message")
	}
	_ = session.Quit() // The message has been taken.
	return warning, nil
}

// connect returns a session that is closed when ctx ends.
func (m *mailer) connect(ctx context.Context) (*smtp.Client, error) {
	s := m.settings
	dial := func(dialing context.Context, network, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(dialing, network, net.JoinHostPort(s.Host, fmt.Sprint(s.Port)))
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		if s.TLS == implicitTLS {
			return tls.Client(conn, m.trust), nil
		}
		return conn, nil
	}
	options := []mail.Option{mail.WithDialContextFunc(dial), mail.WithTimeout(SendLimit), mail.WithTLSConfig(m.trust), mail.WithTLSPolicy(mail.TLSMandatory)}
	if s.TLS != startTLS {
		options = append(options, mail.WithTLSPolicy(mail.NoTLS))
	}
	if s.Username != "" {
		options = append(options, mail.WithUsername(s.Username), mail.WithPassword(string(s.Password)),
			mail.WithOpportunisticSMTPAuth(mail.SMTPAuthPlain, mail.SMTPAuthLogin))
	}
	client, err := mail.NewClient(s.Host, options...)
	if err != nil {
		return nil, err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	// The library has no types for these errors.
	switch {
	case err == nil:
		return session, nil
	case strings.Contains(err.Error(), "does not support STARTTLS"):
		return nil, &Failure{Reason: "the mail server does not offer STARTTLS: check port, or for a relay that you trust give tls: none"}
	case strings.Contains(err.Error(), "does not support SMTP AUTH"), errors.Is(err, mail.ErrNoSupportedAuthDiscovered):
		return nil, &Failure{Reason: "the mail server offers no way to sign in with a password: check port, or leave username and password out"}
	case strings.Contains(err.Error(), "SMTP AUTH failed"):
		return nil, mailRefusal(err, "the username and password")
	}
	return nil, mailRefusal(err, "the connection")
}

// address gives the envelope. The library would send to nobody if one recipient
// were refused, so a colleague who has left would silence the channel.
func address(session *smtp.Client, letter *mail.Msg) (warning string, err error) {
	from, fromErr := letter.GetSender(false)
	recipients, toErr := letter.GetRecipients()
	if err := cmp.Or(fromErr, toErr); err != nil {
		return "", err
	}
	if err := session.Mail(from); err != nil {
		return "", mailRefusal(err, "the sender")
	}
	var refusals []string
	for i, recipient := range recipients {
		err := session.Rcpt(recipient)
		if err == nil {
			continue
		}
		refusal := mailRefusal(err, fmt.Sprint("recipient ", i+1))
		if reply, ok := errors.AsType[*textproto.Error](err); !ok || reply.Code/100 != 5 {
			return "", refusal
		}
		refusals = append(refusals, refusal.Error())
	}
	warning = strings.Join(refusals, "; ")
	if len(refusals) == len(recipients) {
		return "", &Failure{Reason: warning}
	}
	return warning, nil
}

// enhancedStatus matches the codes of RFC 3463.
var enhancedStatus = regexp.MustCompile(`^[245]\.\d{1,3}\.\d{1,3}\b`)

// mailRefusal gives the codes of a server's refusal, without its text. It returns
// any other error as it is.
func mailRefusal(err error, what string) error {
	reply, ok := errors.AsType[*textproto.Error](err)
	if !ok {
		return err
	}
	reason := fmt.Sprintf("the mail server refused %s with %d %s", what, reply.Code, enhancedStatus.FindString(reply.Msg))
	return &Failure{Reason: strings.TrimSpace(reason)}
}
