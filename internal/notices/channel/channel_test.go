package channel_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(sharedtest.WithoutLeaks(m.Run())) }

// markup means something to Slack, to Teams or to a mail program.
const markup = `<!channel> <https://example.org|a> *b* [c](https://example.org) <b>d</b> & Zürich`

var message = channel.Message{
	ID: "id-1", Type: "threshold.breached", At: time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC), Link: "https://risk.example.org/#/monitors/m",
	Subject: markup + "\r\nBcc: other@example.org",
	Lines:   []string{markup, "one\n.\nline\u202e", "{{DATE(2017-02-14T06:08:39Z)}}"},
}

func open(t *testing.T, s channel.Settings) *channel.Channel {
	t.Helper()
	channels, err := channel.Open(s)
	if err != nil {
		t.Fatal(err)
	}
	return channels[0]
}

func send(t *testing.T, s channel.Settings, m channel.Message) {
	t.Helper()
	if warning, err := open(t, s).Send(t.Context(), m); err != nil || warning != "" {
		t.Fatal(warning, err)
	}
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("\n got %v\nwant %v", got, want)
	}
}

// refused checks that an error has the mention, and nothing secret.
func refused(t *testing.T, err error, mention string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), mention) {
		t.Errorf("want an error that mentions %q, got %v", mention, err)
		return
	}
	for _, secret := range []string{"hunter2", "127.0.0.1", noticetest.WebhookPath, noticetest.MailPassword} {
		if strings.Contains(err.Error(), secret) {
			t.Errorf("the error shows %s: %v", secret, err)
		}
	}
}

func fails(t *testing.T, s channel.Settings, mention string) error {
	t.Helper()
	_, err := open(t, s).Send(t.Context(), message)
	refused(t, err, mention)
	return err
}

func TestMailIsPlainTextWithEachKindOfTLS(t *testing.T) {
	for _, security := range []string{"starttls", "implicit", "none"} {
		server := noticetest.StartMailWith(t, security)
		send(t, server.Channel("c"), message)
		got := server.All()[0]
		equal(t, got.ID, "id-1")
		equal(t, got.To, "[desk@example.org]")
		equal(t, got.Header["Bcc"], "[]")
		equal(t, got.Header.Get("Content-Type"), "text/plain; charset=UTF-8")
		equal(t, got.Subject, "[sysrisk] "+markup+"  Bcc: other@example.org")
		equal(t, got.Text, markup+"\none . line \n{{DATE(2017-02-14T06:08:39Z)}}\n\n"+message.Link+"\n\nsysrisk notice id-1, recorded 2024-06-14 12:00:00 UTC\n")
	}
}

func TestASubjectIsNotTakenForAnEncodedWord(t *testing.T) {
	server := noticetest.StartMail(t)
	send(t, server.Channel("c"), channel.Message{ID: "a", Subject: "=?utf-8?q?Cleared?="})
	equal(t, server.Subjects(), "[[sysrisk] = ?utf-8?q?Cleared?=]")
}

func TestMailFailuresNameTheirCause(t *testing.T) {
	server := noticetest.StartMail(t)
	for mention, spoil := range map[string]func(*channel.Settings){
		"username and password with 535 5.7.8": func(s *channel.Settings) { s.Password = "hunter2" },
		"ca_file":                              func(s *channel.Settings) { s.CAFile = "" },
		"does not speak TLS":                   func(s *channel.Settings) { s.TLS = "implicit" },
		"recipient 1 with 550 5.1.1":           func(s *channel.Settings) { s.To = []string{noticetest.Departed} },
		"does not offer STARTTLS":              func(s *channel.Settings) { s.Port = noticetest.StartMailWith(t, "none").Channel("").Port },
	} {
		s := server.Channel("c")
		spoil(&s)
		_ = fails(t, s, mention)
	}
	server.SetDown(true)
	_ = fails(t, server.Channel("c"), "the message with 451")
	equal(t, len(server.All()), 0)
}

func TestOneRefusedRecipientDoesNotSilenceTheOthers(t *testing.T) {
	server := noticetest.StartMail(t)
	s := server.Channel("c")
	s.To = []string{noticetest.Departed, "Desk <desk@example.org>"}
	warning, err := open(t, s).Send(t.Context(), message)
	equal(t, err, nil)
	equal(t, warning, "the mail server refused recipient 1 with 550 5.1.1")
	equal(t, server.All()[0].To, "[desk@example.org]")
}

func TestWebhookIsSignedAsTheStandardSays(t *testing.T) {
	receiver := noticetest.StartWebhook(t, channel.Webhook)
	send(t, receiver.Channel("c"), message)
	got := receiver.All()[0]
	key, _ := base64.StdEncoding.DecodeString(noticetest.WebhookKey[len("whsec_"):])
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "id-1.%s.%s", got.Header.Get("webhook-timestamp"), got.Body)
	equal(t, got.Header.Get("webhook-signature"), "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	equal(t, gjson.Get(got.Body, "[type,timestamp,data.id,data.link]"), `["threshold.breached","2024-06-14T12:00:00Z","id-1","`+message.Link+`"]`)
}

func TestSlackGetsTextAsText(t *testing.T) {
	receiver := noticetest.StartWebhook(t, channel.Slack)
	send(t, receiver.Channel("c"), message)
	body := gjson.Parse(receiver.All()[0].Body)
	if text := body.Get("text").String(); strings.ContainsAny(text, "<>") || !strings.HasPrefix(text, "&lt;!channel&gt;") {
		t.Errorf("the notification's text is %s", text)
	}
	equal(t, body.Get("[mrkdwn,blocks.#.type,blocks.0.elements.#.type]"), `[false,["rich_text"],["rich_text_section"]]`)
	texts := body.Get("blocks.0.elements.0.elements")
	equal(t, texts.Get("#.type"), `["text","text","link","text","text"]`)
	equal(t, strings.Split(texts.Get("1.text").String(), "\n")[1], markup)
	equal(t, texts.Get("2.url"), message.Link)
}

func TestTeamsGetsACardWithoutMarkdown(t *testing.T) {
	receiver := noticetest.StartWebhook(t, channel.Teams)
	send(t, receiver.Channel("c"), message)
	body := gjson.Parse(receiver.All()[0].Body)
	equal(t, body.Get("[type,attachments.0.contentType]"), `["message","application/vnd.microsoft.card.adaptive"]`)
	equal(t, body.Get("attachments.0.contentUrl").Raw, "null")
	card := body.Get("attachments.0.content")
	for _, block := range card.Get("body").Array() {
		equal(t, block.Get("[type,inlines.#.type]"), `["RichTextBlock",["TextRun"]]`)
	}
	equal(t, card.Get("body.1.inlines.0.text"), markup)
	equal(t, card.Get("body.3.inlines.0.text"), "{{ DATE(2017-02-14T06:08:39Z)}}")
	equal(t, card.Get("actions.0.url"), message.Link)

	long := strings.Repeat(`"ü`, 20_000)
	send(t, receiver.Channel("c"), channel.Message{Subject: long, Lines: slices.Repeat([]string{long}, 9)})
	if got := receiver.All()[1].Body; len(got) > 28_000 || !json.Valid([]byte(got)) || strings.Contains(got, `\ufffd`) {
		t.Errorf("a long message has %d bytes", len(got))
	}
}

func TestWebhookFailuresNameTheirCause(t *testing.T) {
	at := func(server *httptest.Server) channel.Settings {
		t.Cleanup(server.Close)
		return channel.Settings{Name: "c", Type: channel.Slack, URL: channel.Secret(server.URL + noticetest.WebhookPath)}
	}
	answering := func(handler http.HandlerFunc) channel.Settings { return at(httptest.NewServer(handler)) }

	elsewhere := noticetest.StartWebhook(t, channel.Slack)
	_ = fails(t, answering(http.RedirectHandler(string(elsewhere.Channel("").URL), http.StatusTemporaryRedirect).ServeHTTP), "redirects are not followed")
	equal(t, len(elsewhere.All()), 0)
	elsewhere.SetDown(true)
	_ = fails(t, elsewhere.Channel("c"), "503 Service Unavailable")
	_ = fails(t, at(httptest.NewTLSServer(nil)), "ca_file")

	err := fails(t, answering(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "30")
		w.WriteHeader(http.StatusTooManyRequests)
		fmt.Fprint(w, "rate_limited")
	}), "429 Too Many Requests (rate_limited)")
	failure, _ := errors.AsType[*channel.Failure](err)
	equal(t, failure.RetryAfter, 30*time.Second)

	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_, err = open(t, answering(func(http.ResponseWriter, *http.Request) { <-t.Context().Done() })).Send(ctx, message)
	refused(t, err, "did not answer in time")
}

func load(t *testing.T, text string) ([]channel.Settings, error) {
	path := filepath.Join(t.TempDir(), "channels.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	settings, err := channel.Load(path)
	if err == nil {
		_, err = channel.Open(settings...)
	}
	return settings, err
}

func TestSecretsComeFromTheFileAVariableOrAnotherFile(t *testing.T) {
	t.Setenv("HOOK", "https://example.org/hunter2")
	key := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(key, []byte(noticetest.WebhookKey+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	settings, err := load(t, "\ufeffchannels:\r\n- {name: a, type: webhook, url: {env: HOOK}, secret: {file: '"+key+"'}}\r\n"+
		"- {name: b, type: email, host: example.org, username: u, password: 0123, from: a@example.org, to: [b@example.org]}\r\n")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, []string{string(settings[0].URL), string(settings[0].Secret), string(settings[1].Password)},
		[]string{"https://example.org/hunter2", noticetest.WebhookKey, "0123"})
	asJSON, _ := json.Marshal(settings)
	if printed := fmt.Sprintf("%v %#v %s", settings, settings, asJSON); strings.Contains(printed, "hunter2") {
		t.Errorf("printed: %s", printed)
	}
}

func TestFaultsOfTheFileAreNamedWithoutQuotingIt(t *testing.T) {
	const mail = "name: a, type: email, host: example.org, from: a@example.org, to: [b@example.org]"
	for entry, mention := range map[string]string{
		"{name: a, type: slack, hunter2}":                           "line 2: there is no such field",
		"{name: a, port: hunter2}":                                  "line 2: the value has the wrong form",
		"{name: a, name: hunter2}":                                  "given twice",
		"{name: a, password: *hunter2}":                             "not valid YAML",
		"{name: a, url: {env: hunter2}}":                            "line 2: the variable is empty or not set",
		"{name: a, url: {file: hunter2}}":                           "can't be read",
		"{name: a, url: [hunter2]}":                                 "{env: VARIABLE}",
		"{name: a b}":                                               "channel 1: name",
		"{name: a, type: hunter2}":                                  "email, webhook, slack or teams",
		"{name: a, type: teams, url: example.org/hunter2}":          "https://",
		"{name: a, type: teams, host: hunter2}":                     "for the type email",
		"{name: a, type: webhook, url: 'https://a/hunter2'}":        "openssl rand",
		"{name: a, default_for: [all]}":                             "default_for",
		"{" + mail + ", password: hunter2}":                         "both username and password",
		"{" + mail + ", tls: none, username: u, password: hunter2}": "never sent without it",
		"{" + mail + ", tls: yes}":                                  "starttls, implicit or none",
		"{" + mail + "}\n- {" + mail + "}":                          "is taken",
		"{" + mail + "}\n---\nchannels: []":                         "more than one YAML document",
	} {
		_, err := load(t, "channels:\n- "+entry)
		refused(t, err, mention)
	}
	_, err := load(t, "")
	refused(t, err, "has no channels")
}
