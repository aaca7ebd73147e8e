package feeds

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/feeds/provider"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// SourceDefinition declares a source: one series of a provider.
type SourceDefinition struct {
	Provider string       `json:"provider" enum:"fred,ecb"`
	Code     string       `json:"code" maxLength:"200" doc:"FRED's series id, such as DGS10, or the ECB's whole series key, such as CISS.D.U2.Z0Z.4F.EC.SS_CIN.IDX."`
	Series   string       `json:"series,omitempty" doc:"Id to store the values under. The default is the code."`
	Every    string       `json:"every,omitempty" doc:"Time between pulls, such as 30m or 24h. The default is 1h."`
	From     *series.Date `json:"from,omitempty" format:"date" doc:"First date to take. The default is all."`
	Vintages bool         `json:"vintages,omitempty" doc:"Store each of ALFRED's vintages under its own date. The server needs a FRED key."`
}

const (
	minEvery = time.Minute
	maxEvery = 366 * 24 * time.Hour
)

// A code becomes part of an address, so it has nothing that could lead elsewhere.
var (
	fredCode = regexp.MustCompile(`^[A-Za-z0-9_]+$`)
	ecbCode  = regexp.MustCompile(`^[A-Z0-9_]+(\.[A-Z0-9_@$-]+){2,}$`)
)

func (d SourceDefinition) parse() (feed store.Feed, every time.Duration, err error) {
	feed = store.Feed{Provider: d.Provider, Code: d.Code, Series: strings.TrimSpace(cmp.Or(d.Series, d.Code)), From: *cmp.Or(d.From, new(series.Never)), Vintages: d.Vintages}
	every, badEvery := time.ParseDuration(cmp.Or(d.Every, "1h"))
	switch badSeries := series.CheckID(feed.Series); {
	case d.Provider == provider.FRED && !fredCode.MatchString(d.Code):
		err = fault.Invalidf("code", "%q is not a FRED series id: give one id, such as DGS10", d.Code)
	case d.Provider == provider.ECB && !ecbCode.MatchString(d.Code):
		err = fault.Invalidf("code", "%q is not the key of one ECB series: give it whole, in capitals and with its dataflow, such as EXR.D.USD.EUR.SP00.A", d.Code)
	case badSeries != nil:
		err = fault.Invalidf("series", "%v", badSeries)
	case badEvery != nil || every < minEvery || every > maxEvery:
		err = fault.Invalidf("every", "%q is not a time from a minute to a year: write it like 30m, 1h or 24h", d.Every)
	}
	return feed, every, err
}
