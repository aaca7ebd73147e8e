package api_test

import (
	"crypto/x509"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signontest"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/backup"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func holding(s *apitest.Server, token string) *apitest.Client {
	return &apitest.Client{TB: s.TB, URL: s.URL, Token: token}
}

func mustMention(t *testing.T, text string, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			t.Errorf("%q is not in %s", mention, text)
		}
	}
}

func TestProvidersBearerTokens(t *testing.T) {
	t.Parallel()
	p := signontest.Start(t)
	log := st.Must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer log.Close()
	s := apitest.StartWith(t, service.Config{SignOn: p.Settings(), NeedsTokens: true, Logger: slog.New(slog.NewTextHandler(log, nil))})
	ana := holding(s, p.Sign(nil))
	ana.Upload(oneValue)
	equal(t, ana.Put("m", trackX, "ready")["defined_by"], "sso:ana")
	const cached = "/v1/monitors/m/latest"
	ana.Get(cached)

	s.Refused(401, "GET", cached, "", "Bearer")
	unsigned := st.Must(jwt.NewWithClaims(jwt.SigningMethodNone, p.Claims(nil)).SignedString(jwt.UnsafeAllowNoneSignatureType))
	public := st.Must(x509.MarshalPKIXPublicKey(p.Keypair.PublicKey))
	shared := st.Must(jwt.NewWithClaims(jwt.SigningMethodHS256, p.Claims(nil)).SignedString(public))
	forged := p.Forge()
	for token, cause := range map[string]string{
		p.Sign(jwt.MapClaims{"exp": time.Now().Add(-time.Minute).Unix()}): "expired at",
		p.Sign(jwt.MapClaims{"exp": nil}):                                 "no expiry",
		p.Sign(jwt.MapClaims{"nbf": time.Now().Add(time.Hour).Unix()}):    "not before",
		p.Sign(jwt.MapClaims{"aud": "payroll"}):                           `audience ["payroll"]`,
		p.Sign(jwt.MapClaims{"aud": nil}):                                 "audience",
		p.Sign(jwt.MapClaims{"iss": p.Issuer() + "/other"}):               "different provider",
		p.Sign(jwt.MapClaims{"sub": nil}):                                 "names nobody",
		forged:                                                            "signature is not",
		unsigned:                                                          "public-key signature",
		shared:                                                            "public-key signature",
		"a.b.c":                                                           "not a JWT",
		"opaque":                                                          "in place of an opaque token",
		access.TokenPrefix + "GONE":                                       "has been revoked",
	} {
		holding(s, token).Refused(401, "GET", cached, "", cause)
	}
	holding(s, p.Sign(jwt.MapClaims{"groups": []string{"staff"}})).Refused(403, "GET", cached, "", "no group")
	reader := holding(s, p.Sign(jwt.MapClaims{"groups": "readers", "preferred_username": "bo", "aud": []string{"x", p.ClientID}}))
	reader.Get(cached)
	reader.Refused(403, "POST", "/v1/observations", oneValue, "write", "sso:bo")
	ana.Refused(403, "GET", "/v1/audit", "", "admin")
	admin := holding(s, p.Sign(jwt.MapClaims{"groups": []string{"readers", "admins"}}))
	equal(t, pick(admin.Rows("/v1/audit?actor=sso:ana&limit=2"), "action"), "monitor.define, series.vintage")

	// The log names the holder of a refused token only if this provider has signed the name.
	holding(s, p.Sign(jwt.MapClaims{"preferred_username": "late", "exp": 1})).Refused(401, "GET", cached, "")
	holding(s, p.Sign(jwt.MapClaims{"preferred_username": "astray", "aud": "payroll"})).Refused(401, "GET", cached, "")
	holding(s, p.Sign(jwt.MapClaims{"preferred_username": "foreign", "iss": "other"})).Refused(401, "GET", cached, "")
	s.Do("HEAD", "/healthz", "")

	// However many bad tokens come, the provider is asked at most once a second.
	began := time.Now()
	before := p.KeyReads.Load()
	var callers sync.WaitGroup
	for range 30 {
		callers.Go(func() { holding(s, forged).Refused(401, "GET", cached, "") })
	}
	callers.Wait()
	if reads := p.KeyReads.Load() - before; float64(reads) > time.Since(began).Seconds()+1 {
		t.Errorf("the keys were read %d times in %s", reads, time.Since(began))
	}

	s.Stop()
	lines := string(st.Must(os.ReadFile(log.Name())))
	mustMention(t, lines, "caller=sso:ana address=127.0.0.1", "caller=sso:bo", "caller=(unknown)")
	mustMention(t, lines, `caller=sso:late address=127.0.0.1 refused="the token expired at`, "caller=sso:astray")
	for _, absent := range []string{ana.Token, "sso:foreign", "HEAD"} {
		equal(t, strings.Contains(lines, absent), false)
	}
}

func TestProviderOutagesAndNewKeys(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	p := signontest.Start(t)
	p.Down.Store(true)
	s := apitest.StartWith(t, service.Config{SignOn: p.Settings()})
	db := st.Must(store.Open(t.Context(), s.DatabaseURL))
	defer db.Close()
	s.Refused(401, "GET", "/v1/series", "")
	own := holding(s, st.Must(access.Create(t.Context(), db, "own", access.Read)))
	eventually(t, "the token counted", func() bool { return own.Do("GET", "/v1/series", "").Status == 200 })
	mustMention(t, own.Text("GET", "/metrics", ""), "sysrisk_identity_provider_up 0")
	first := holding(s, p.Sign(nil))
	first.Refused(503, "GET", "/v1/series", "", "identity provider")

	p.Down.Store(false)
	first.Get("/v1/series")
	mustMention(t, own.Text("GET", "/metrics", ""), "sysrisk_identity_provider_up 1")
	p.Rotate()
	second := holding(s, p.Sign(nil))
	second.Get("/v1/series")
	first.Refused(401, "GET", "/v1/series", "", "signature")

	p.Down.Store(true)
	first.Refused(503, "GET", "/v1/series", "")
	second.Get("/v1/series")

	// A withdrawn key ends even if no token with the next one ever comes.
	p.Down.Store(false)
	settings := p.Settings()
	settings.RefreshEvery = time.Second
	second.URL = apitest.StartWith(t, service.Config{SignOn: settings, DatabaseURL: s.DatabaseURL, Role: service.API}).URL
	second.Get("/v1/series")
	p.Rotate()
	eventually(t, "the key was dropped", func() bool { return second.Do("GET", "/v1/series", "").Status == 401 })
}

// visitor keeps cookies as a browser does, and follows redirects only when told to.
type visitor struct {
	t      *testing.T
	public string
	client *http.Client
}

func newVisitor(t *testing.T, public string) *visitor {
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &visitor{t, public, &http.Client{Transport: &http.Transport{}, Jar: st.Must(cookiejar.New(nil)), CheckRedirect: stay}}
}

func (v *visitor) do(method, address string, headers ...string) apitest.Reply {
	request := st.Must(http.NewRequestWithContext(v.t.Context(), method, address, nil))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	reply, err := v.client.Do(request)
	if err != nil {
		v.t.Fatal(err)
	}
	defer reply.Body.Close()
	return apitest.Reply{Status: reply.StatusCode, Header: reply.Header, Body: string(st.Must(io.ReadAll(reply.Body)))}
}

func (v *visitor) follow(address string) string { return v.do("GET", address).Header.Get("Location") }

// page makes a request as the dashboard does.
func (v *visitor) page(method, path string) apitest.Reply {
	return v.do(method, v.public+path, "Sysrisk-Page", "1", "Sec-Fetch-Site", "same-origin")
}

func (v *visitor) start(view string) string {
	return v.follow(v.public + "/sign-on/start?view=" + url.QueryEscape(view))
}

// signIn returns where the browser ends up.
func (v *visitor) signIn(view string) string { return v.follow(v.follow(v.start(view))) }

func (v *visitor) mustBeRefused(cause string) {
	v.t.Helper()
	mustMention(v.t, v.page("GET", "/sign-on/session").Body, cause)
	equal(v.t, v.page("GET", "/v1/series").Status, 401)
}

func withParameter(address, name, value string) string {
	u := st.Must(url.Parse(address))
	query := u.Query()
	query.Set(name, value)
	u.RawQuery = query.Encode()
	return u.String()
}

// thinUser has groups only at the userinfo endpoint.
type thinUser struct{ *mockoidc.MockUser }

func (thinUser) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	return base, nil
}

func TestCodeFlowRefusals(t *testing.T) {
	t.Parallel()
	p := signontest.Start(t)
	settings := p.Settings()
	signontest.Behind(t, settings)
	v := newVisitor(t, settings.PublicURL)
	other := newVisitor(t, settings.PublicURL)
	mustMention(t, v.start(""), "code_challenge_method=S256", "redirect_uri="+url.QueryEscape(v.public+"/sign-on/callback"))

	p.Expect("eve", "admins")
	planted := other.follow(other.start(""))
	v.follow(planted)
	v.mustBeRefused("not started here")
	state := st.Must(url.Parse(v.start(""))).Query().Get("state")
	v.follow(withParameter(planted, "state", state))
	v.mustBeRefused("did not confirm") // The verifier is not that code's.

	p.Expect("ana", "writers")
	v.follow(v.follow(withParameter(v.start(""), "nonce", "other")))
	v.mustBeRefused("another sign-in")
	p.Expect("ana", "writers")
	v.follow(withParameter(v.follow(v.start("")), "error", "access_denied"))
	v.mustBeRefused("access_denied")
	p.Expect("ana", "staff")
	v.signIn("")
	v.mustBeRefused("no group")
	p.Expect("ana", "writers")
	answer := v.follow(v.start(""))
	p.Down.Store(true)
	v.follow(answer)
	v.mustBeRefused("can't be reached")
	p.Down.Store(false)

	p.QueueUser(thinUser{&mockoidc.MockUser{Subject: "7", PreferredUsername: "thin", Groups: []string{"readers"}}})
	equal(t, v.signIn("//elsewhere.example"), v.public+"/#/")
	mustMention(t, v.page("GET", "/sign-on/session").Body, `"name":"thin","scope":"read"}`)

	wrong := p.Settings()
	wrong.ClientSecret = "mistyped"
	wrong.PublicURL = "https://risk.example"
	s := apitest.StartWith(t, service.Config{SignOn: wrong})
	started := v.do("GET", s.URL+"/sign-on/start")
	cookie := started.Header.Get("Set-Cookie")
	mustMention(t, cookie, "__Host-", "HttpOnly", "Secure", "SameSite=Lax")
	answer = strings.Replace(v.follow(started.Header.Get("Location")), wrong.PublicURL, s.URL, 1)
	refusal := v.do("GET", answer, "Cookie", strings.Split(cookie, ";")[0]).Header.Values("Set-Cookie")[1]
	mustMention(t, s.Do("GET", "/sign-on/session", "", "Cookie", strings.Split(refusal, ";")[0]).Body, "--oidc-client-secret")
}

func TestSessions(t *testing.T) {
	t.Parallel()
	p := signontest.Start(t)
	settings := p.Settings()
	s := signontest.Behind(t, settings)
	s.Token = p.Sign(jwt.MapClaims{"groups": "admins"})
	s.Upload(oneValue)
	s.Put("m", trackX, "ready")
	const cached = "/v1/monitors/m/latest"
	v := newVisitor(t, settings.PublicURL)
	bothGive := func(status int) func() bool {
		return func() bool {
			first := v.page("GET", cached).Status
			return v.page("GET", cached).Status == status && first == status
		}
	}
	signIn := func() (cookie string) {
		t.Helper()
		p.Expect("bo", "staff", "writers")
		equal(t, v.signIn("#/monitors/m?as_of=2020-01-02&x=%20"), v.public+"/#/monitors/m?as_of=2020-01-02&x=%20")
		equal(t, bothGive(200)(), true)
		return v.client.Jar.Cookies(st.Must(url.Parse(v.public + "/")))[0].String()
	}
	cookie := signIn()
	equal(t, v.page("GET", "/v1/audit").Status, 403)

	// What another site can have a browser send carries the cookie, and gets nothing.
	for _, headers := range [][]string{nil, {"Sysrisk-Page", "1", "Sec-Fetch-Site", "same-site"}} {
		equal(t, v.do("GET", v.public+cached, headers...).Status, 401)
		equal(t, v.do("POST", v.public+"/v1/monitors/m/recompute", headers...).Status, 401)
		equal(t, v.do("DELETE", v.public+"/sign-on/session", headers...).Status, 403)
	}

	// A restored copy knows the session, and gives it what the groups now give.
	file := filepath.Join(t.TempDir(), "backup.zip")
	st.Must(backup.Write(t.Context(), s.DatabaseURL, file))
	archive := st.Must(backup.Open(file))
	defer archive.Close()
	restored := pgtest.URL(t)
	st.Must(archive.Restore(t.Context(), restored))
	demoted := *settings
	demoted.Groups = map[access.Scope][]string{access.Read: {"writers"}}
	copied := apitest.StartWith(t, service.Config{SignOn: &demoted, DatabaseURL: restored})
	mustMention(t, copied.Do("GET", "/sign-on/session", "", "Cookie", cookie, "Sysrisk-Page", "1").Body, `"name":"bo","scope":"read"`)

	shortened := demoted
	shortened.SessionLength = time.Nanosecond
	copied = apitest.StartWith(t, service.Config{SignOn: &shortened, DatabaseURL: restored, Role: service.API})
	equal(t, copied.Do("GET", "/v1/series", "", "Cookie", cookie, "Sysrisk-Page", "1").Status, 401)

	equal(t, v.page("DELETE", "/sign-on/session").Status, 204)
	for range 2 {
		eventually(t, "a copy of the cookie was refused", func() bool {
			return v.do("GET", v.public+cached, "Cookie", cookie, "Sysrisk-Page", "1").Status == 401
		})
	}
	mustMention(t, v.start(""), "prompt=login")
	equal(t, pick(s.Rows("/v1/audit?actor=sso:bo"), "action", "detail"), "session.end , session.start write, as subject id-bo in writers")

	signIn()
	db := st.Must(store.Open(t.Context(), s.DatabaseURL))
	defer db.Close()
	equal(t, len(st.Must(db.Sessions(t.Context()))), 1)
	equal(t, db.EndSessionsOf(t.Context(), "sso:Bo"), nil)
	eventually(t, "the operator's end counted", bothGive(401))

	signIn()
	s.Clock.Set(s.Clock.Now().Add(settings.SessionLength))
	equal(t, bothGive(401)(), true)
}

func TestSeveralTabsSignInAtOnce(t *testing.T) {
	t.Parallel()
	p := signontest.Start(t)
	settings := p.Settings()
	signontest.Behind(t, settings)
	v := newVisitor(t, settings.PublicURL)
	for range 10 {
		v.start("#/abandoned")
	}
	first := v.start("#/series")
	second := v.start("#/sources")
	equal(t, len(v.client.Jar.Cookies(st.Must(url.Parse(v.public+"/")))), 4)
	p.Expect("ana", "writers")
	equal(t, v.follow(v.follow(first)), v.public+"/#/series")
	p.Expect("ana", "writers")
	equal(t, v.follow(v.follow(second)), v.public+"/#/sources")
	equal(t, v.page("GET", "/v1/series").Status, 200)
}

func TestASignInEndsTheSessionsOfLostGroups(t *testing.T) {
	t.Parallel()
	p := signontest.Start(t)
	settings := p.Settings()
	s := signontest.Behind(t, settings)
	s.Token = p.Sign(jwt.MapClaims{"groups": "admins"})
	signIn := func(name string, groups ...string) *visitor {
		v := newVisitor(t, settings.PublicURL)
		p.Expect(name, groups...)
		v.signIn("")
		return v
	}
	mustEnd := func(v *visitor) {
		t.Helper()
		eventually(t, "the session ended", func() bool { return v.page("GET", "/v1/series").Status == 401 })
	}
	colleague := signIn("bo", "admins")
	reader := signIn("ana", "readers")
	admin := signIn("ana", "readers", "admins")
	equal(t, admin.page("GET", "/v1/audit").Status, 200)
	signIn("Ana", "readers")
	mustEnd(admin)
	equal(t, reader.page("GET", "/v1/series").Status, 200)

	// The provider's silence about the groups takes none away.
	p.NoUserInfo.Store(true)
	p.QueueUser(thinUser{&mockoidc.MockUser{Subject: "id-bo", PreferredUsername: "bo"}})
	unlucky := newVisitor(t, settings.PublicURL)
	unlucky.signIn("")
	unlucky.mustBeRefused("asking it for your groups failed")

	signIn("ana", "staff").mustBeRefused("the account ana is in no group")
	mustEnd(reader)
	equal(t, colleague.page("GET", "/v1/audit").Status, 200)
	equal(t, pick(s.Rows("/v1/audit?action=session.end"), "target"), "sso:ana, sso:Ana")
}

func TestOwnTokensExpireAndShowTheirLastUse(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(oneValue)
	s.Put("m", trackX, "ready")
	db := st.Must(store.Open(t.Context(), s.DatabaseURL))
	defer db.Close()
	expiry := s.Clock.Now().Add(time.Hour).Truncate(time.Second)
	st.Must(access.Create(t.Context(), db, "unused", access.Read))
	token := st.Must(access.CreateFor(t.Context(), db, access.Holder{Name: "brief", Scope: access.Read, ExpiresAt: &expiry}))
	s.Restart()
	client := holding(s, token)

	s.Clock.Set(expiry.Add(-10 * time.Minute))
	version := func() (xmin string) {
		equal(t, db.Pool.QueryRow(t.Context(), `SELECT xmin::text FROM tokens WHERE name = 'brief'`).Scan(&xmin), nil)
		return xmin
	}
	versions := map[string]bool{}
	for range 20 {
		client.Get("/v1/monitors/m/latest")
		versions[version()] = true
	}
	if len(versions) > 3 {
		t.Errorf("20 requests wrote the token %d times", len(versions))
	}
	holding(s, "a.b.c").Refused(401, "GET", "/v1/series", "", "no single sign-on")
	s.Clock.Set(expiry)
	client.Refused(401, "GET", "/v1/monitors/m/latest", "", `"brief" expired at `+expiry.Format(time.RFC3339))
	s.Stop()

	file := filepath.Join(t.TempDir(), "backup.zip")
	st.Must(backup.Write(t.Context(), s.DatabaseURL, file))
	archive := st.Must(backup.Open(file))
	defer archive.Close()
	restored := pgtest.URL(t)
	st.Must(archive.Restore(t.Context(), restored))
	copied := st.Must(store.Open(t.Context(), restored))
	defer copied.Close()
	tokens := st.Must(copied.Tokens(t.Context()))
	used := tokens[0].LastUsedAt
	if used == nil || used.Before(expiry.Add(-11*time.Minute)) || !used.Before(expiry) || !tokens[0].ExpiresAt.Equal(expiry) || tokens[1].LastUsedAt != nil {
		t.Errorf("the tokens are %+v", tokens)
	}
}
