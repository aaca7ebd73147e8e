package api_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/api"
	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/store"
)

const oneValue = "date,x\n2020-01-02,1\n"

func TestTokensAndScopes(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(oneValue)
	s.Put("m", trackX, "ready")
	s.Get("/v1/monitors/m/latest") // A cached reply must not outlive the open door.
	db, err := store.Open(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	clients := map[access.Scope]*apitest.Client{}
	for _, scope := range []access.Scope{access.Read, access.Write, access.Admin} {
		token, err := access.Create(t.Context(), db, string(scope)+"er", scope)
		if err != nil {
			t.Fatal(err)
		}
		client := &apitest.Client{TB: t, URL: s.URL, Token: token}
		clients[scope] = client
		eventually(t, "the token counted", func() bool {
			return client.Do("GET", "/metrics", "").Status == 200 && s.Do("GET", "/metrics", "").Status == 401
		})
	}

	// Every documented operation is closed to all below its scope.
	for path, item := range clients[access.Read].Get("/openapi.json").Object("paths") {
		for method, op := range item.(map[string]any) {
			method, path := strings.ToUpper(method), strings.NewReplacer("{id}", "m", "{", "", "}", "").Replace(path)
			if path == "/healthz" || path == "/readyz" {
				equal(t, s.Do(method, path, "").Status, 200)
				continue
			}
			s.Refused(401, method, path, "", "Bearer")
			needed := access.Scope(apitest.Object(op.(map[string]any)).Objects("security")[0]["token"].([]any)[0].(string))
			if method != "GET" && needed == access.Read {
				t.Errorf("%s %s is open to readers", method, path)
			}
			for scope, client := range clients {
				if !scope.Includes(needed) {
					client.Refused(403, method, path, "", string(needed))
				}
			}
		}
	}
	writer, admin := clients[access.Write], clients[access.Admin]
	writer.Refused(403, "DELETE", "/v1/series/observations", "")
	writer.Refused(403, "DELETE", "/v1/series/x%2Fobservations", "")
	writer.Upload("date,x\n2020-01-02,2\n")
	writer.Upload("date,x\n2020-01-02,3\n", "dry_run=true")
	equal(t, writer.Put("m", strings.Replace(trackX, "5", "6", 1), "ready")["defined_by"], "writeer")
	equal(t, pick(admin.Rows("/v1/series/x/revisions"), "value", "sent_by"), "1 (anonymous), 2 writeer")
	admin.Text("DELETE", "/v1/monitors/m", "")
	equal(t, pick(admin.Rows("/v1/audit?limit=4"), "actor", "address", "action", "target"),
		"adminer 127.0.0.1 monitor.delete m, writeer 127.0.0.1 monitor.define m, writeer 127.0.0.1 series.vintage x, (server)  token.create adminer")

	for scope, client := range clients {
		if err := db.RevokeToken(t.Context(), string(scope)+"er"); err != nil {
			t.Fatal(err)
		}
		eventually(t, "the revocation counted", func() bool { return client.Do("GET", "/v1/series", "").Status == 401 })
	}
	s.Refused(401, "GET", "/v1/series", "")
}

func TestOtherSitesAreKeptOutWithoutTokens(t *testing.T) {
	t.Parallel()
	const friend, stranger = "https://friend.example", "https://stranger.example"
	s := apitest.StartWith(t, service.Config{Access: api.Access{AllowedOrigins: []string{friend}, AllowedHosts: []string{"risk.example"}}})
	s.Put("m", trackX, "waiting")
	for _, c := range []struct {
		status  int
		headers []string
	}{
		{403, []string{"Origin", stranger}},
		{403, []string{"Origin", "null"}},
		{403, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image"}},
		{403, []string{"Sec-Fetch-Site", "same-site", "Origin", "http://127.0.0.1:1"}},
		{403, []string{"Host", "stranger.example", "Sec-Fetch-Site", "same-origin"}},
		{200, []string{"Origin", friend, "Sec-Fetch-Site", "cross-site"}},
		{200, []string{"Origin", s.URL}},
		{200, []string{"Host", "Risk.example:8080"}},
		{200, []string{"Host", "localhost"}},
	} {
		if c.status == 403 {
			equal(t, len(s.Rows("/v1/series")), 0)
		}
		read, written := s.Do("GET", "/v1/monitors/m/latest", "", c.headers...), s.Do("POST", "/v1/observations?wait=true", oneValue, c.headers...)
		equal(t, []any{c.headers, read.Status, written.Status}, []any{c.headers, c.status, c.status})
	}
	link := []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}
	equal(t, []int{s.Do("GET", "/v1/series", "", link...).Status, s.Do("POST", "/v1/observations", oneValue, link...).Status}, "[200 403]")

	const allow = "Access-Control-Allow-Origin"
	equal(t, s.Do("GET", "/v1/monitors/m/latest", "", "Origin", friend).Header.Get(allow), friend)
	equal(t, s.Do("GET", "/v1/monitors/m/latest", "").Header.Get(allow), "")
	for origin, want := range map[string]string{friend: friend, stranger: ""} {
		equal(t, s.Do("OPTIONS", "/v1/monitors/m", "", "Origin", origin, "Access-Control-Request-Method", "PUT").Header.Get(allow), want)
	}
}

func TestLimitsRefuseQuickly(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	deep := strings.Repeat("[", 1<<20)
	s.Refused(422, "PUT", "/v1/monitors/m", `{"kind": "ciss", "title": `+deep, "depth")
	s.Refused(422, "POST", "/v1/observations", `{"data": `+deep, "depth")
	s.Refused(422, "PUT", "/v1/monitors/m", `{"kind": "ciss", "components": [`+strings.Repeat(`{"measure": "level", "series": "a"},`, 100)+`{}]}`, "components", "100")

	limited := apitest.StartWith(t, service.Config{Access: api.Access{RateLimit: 1}})
	served := 0
	for served < 1000 && limited.Do("GET", "/v1/series", "").Status == 200 {
		served++
	}
	if served < 10 || served == 1000 {
		t.Errorf("%d requests were served before the limit", served)
	}
	equal(t, limited.Do("GET", "/healthz", "").Status, 200)
}

func TestStalledBodyIsDroppedButWaitingIsNot(t *testing.T) {
	t.Parallel()
	const stall = time.Second
	s := apitest.StartWith(t, service.Config{Access: api.Access{StallLimit: stall}, Role: service.API})
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "POST /v1/observations HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n"+oneValue)
	reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	if reply.StatusCode != http.StatusRequestTimeout || len(s.Rows("/v1/series")) != 0 {
		t.Errorf("a cut-off body got %d %s", reply.StatusCode, body)
	}

	// With no worker, this waits until one starts.
	waited := make(chan apitest.Reply)
	go func() {
		reply, _ := s.Try("PUT", "/v1/monitors/m?wait=true", trackX)
		waited <- reply
	}()
	eventually(t, "the monitor was declared", func() bool { return len(s.Rows("/v1/monitors")) == 1 })
	time.Sleep(2 * stall)
	equal(t, s.Get("/v1/monitors/m")["status"], "running")
	worker := s.ReplicaAs(service.Worker)
	equal(t, (<-waited).Status, 201)
	equal(t, []int{worker.Do("GET", "/readyz", "").Status, worker.Do("GET", "/v1/monitors", "").Status}, "[200 404]")
}
