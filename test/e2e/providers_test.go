//go:build unix

package e2e

import (
	"net/http"
	"syscall"
	"testing"

	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestAPullOutlivesItsServer(t *testing.T) {
	t.Parallel()
	mock, database := feedtest.Start(t, 100), pgtest.URL(t)
	mock.Publish("A", "D", series.NewDate(2020, 1, 3), feedtest.Values{"2020-01-02": "1.5"})
	start := func() *process {
		command := program(t, "--database-url", database, "--fred-api-url", mock.URL, "--fred-csv-url", "off", "--ecb-url", "off")
		command.Env = append(command.Env, "SYSRISK_FRED_API_KEY="+feedtest.Key)
		return launch(t, command)
	}
	asked := make(chan bool)
	mock.Script(func(_ http.ResponseWriter, r *http.Request) {
		close(asked)
		<-r.Context().Done()
	})
	p := start()
	p.Text("PUT", "/v1/sources/a", `{"provider": "fred", "code": "A"}`)
	<-asked
	_ = p.end(syscall.SIGKILL)

	p = start()
	eventually(t, "the pull ended", func() bool { return p.Get("/v1/sources/a")["status"] != "running" })
	if rows := p.Rows("/v1/series/A/observations"); rows[0]["value"] != 1.5 {
		t.Errorf("stored: %v", rows)
	}
}
