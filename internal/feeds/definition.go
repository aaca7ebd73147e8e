package feeds

import (
	"cmp"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/feeds/provider"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// SourceDefinition declares a source: one series of a provider.
type SourceDefinition struct {
	Provider string       `json:"provider" enum:"fred,ecb,bis,eurostat,oecd,imf" choices:"fred=FRED|ecb=ECB|bis=BIS|oecd=OECD|imf=IMF"`
	Code     string       `json:"code" maxLength:"200" doc:"FRED's series id, such as DGS10; the ECB's whole series key, such as CISS.D.U2.Z0Z.4F.EC.SS_CIN.IDX; or for the others the dataflow and whole key, such as WS_CREDIT_GAP/Q.US.P.A.C."`
	Series   string       `json:"series,omitempty" doc:"Id to store the values under. The default is the code, or the dataflow's name and the key joined with a point." label:"Store as" basic:"true"`
	Every    string       `json:"every,omitempty" doc:"Time between pulls, such as 30m or 24h. The default is 1h for FRED and the ECB, and 6h for the others." label:"Pull every"`
	From     *series.Date `json:"from,omitempty" format:"date" doc:"First date to take. The default is all."`
	Vintages bool         `json:"vintages,omitempty" doc:"Store each of ALFRED's vintages under its own date. The server needs a FRED key." label:"Store vintages" when:"provider=fred"`
}

const (
	minEvery = time.Minute
	maxEvery = 366 * 24 * time.Hour
)

// defaultEvery is longer where data changes seldom and requests are rationed.
func defaultEvery(name string) string {
	if name == provider.FRED || name == provider.ECB {
		return "1h"
	}
	return "6h"
}

func (d SourceDefinition) parse() (feed store.Feed, every time.Duration, err error) {
	id, badCode := provider.SeriesID(d.Provider, d.Code)
	feed = store.Feed{Provider: d.Provider, Code: d.Code, Series: strings.TrimSpace(cmp.Or(d.Series, id)), From: *cmp.Or(d.From, new(series.Never)), Vintages: d.Vintages}
	every, badEvery := time.ParseDuration(cmp.Or(d.Every, defaultEvery(d.Provider)))
	switch badSeries := series.CheckID(feed.Series); {
	case badCode != nil:
		err = fault.Invalidf("code", "%v", badCode)
	case badSeries != nil:
		err = fault.Invalidf("series", "%v", badSeries)
	case badEvery != nil || every < minEvery || every > maxEvery:
		err = fault.Invalidf("every", "%q is not a time from a minute to a year: write it like 30m, 1h or 24h", d.Every)
	}
	return feed, every, err
}
