package ciss_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"net/url"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// Equations 3 and 4 of Chavleishvili and Kremer (2023), from the published ranks.
func TestMatricesFollowFromTheRanks(t *testing.T) {
	t.Parallel()
	const days, decay = 700, 0.9
	columns := st.Normal(1, days, 3)
	s := apitest.Start(t)
	s.Upload(st.File(date, columns...), "decimal=point")
	s.Put("m", `{"kind": "ciss", "correlation_decay": 0.9, "recursion_start": "`+date(600).String()+`", "components": [
		{"name": "x1", "measure": "level", "series": "x1"}, {"name": "x2", "measure": "level", "series": "x2"},
		{"name": "x3", "measure": "level", "series": "x3"}]}`, "ready")
	rows := s.Rows("/v1/monitors/m/indicators")
	if len(rows) != days {
		t.Fatalf("%d days", len(rows))
	}

	names := sample.Names(columns)
	for i, first := range names {
		for _, second := range names[:i] {
			var correlations, products []float64
			firstVariance, secondVariance, covariance := 1.0/12, 1.0/12, 0.0
			for _, row := range rows {
				a, b := row.Number("rank_"+first), row.Number("rank_"+second)
				firstVariance = decay*firstVariance + (1-decay)*(a-0.5)*(a-0.5)
				secondVariance = decay*secondVariance + (1-decay)*(b-0.5)*(b-0.5)
				covariance = decay*covariance + (1-decay)*(a-0.5)*(b-0.5)
				correlations = append(correlations, covariance/math.Sqrt(firstVariance*secondVariance))
				products = append(products, a*b)
			}
			history := s.Rows("/v1/monitors/m/correlation-history?first=" + first + "&second=" + second)
			st.Near(t, "correlations", apitest.Column(history, "correlation"), correlations, 1e-12)
			st.Near(t, "extremeness", apitest.Column(history, "extremeness"), products, 1e-12)
			for _, day := range []int{0, 333, days - 1} {
				query := "?date=" + date(day).String()
				st.Close(t, "a day's correlation", s.Rows("/v1/monitors/m/correlations" + query)[i].Number(second), correlations[day], 1e-12)
				st.Close(t, "a day's extremeness", s.Rows("/v1/monitors/m/extremeness" + query)[i].Number(second), products[day], 1e-12)
			}
		}
	}
	checkMatrices(t, s, "m", date(650).String(), rows[650].Number("ciss"))
}

// A read of one day starts about a year before it, and a read of all days at the first.
func TestADaysMatricesAreThoseOfTheWholeHistoryAtAnyMoment(t *testing.T) {
	t.Parallel()
	w := &world{apitest.Start(t), rand.New(rand.NewPCG(9, 0)), make([]int, len(ids))}
	for id := range ids {
		w.send(id, []int{0, 3, 0, 200}[id], 1400)
	}
	definition := definitions("m", 530)["m"]
	const pair = "/v1/monitors/m/correlation-history?first=a_cmax&second=b_spread"
	wholes := map[string][]apitest.Object{}
	for range 5 {
		moment := w.Put("m", definition, "ready").Text("published_at")
		wholes[url.QueryEscape(moment)] = w.Rows(pair)
		revised := 600 + w.random.IntN(700)
		w.send(0, revised, revised+3)
		closed := 600 + w.random.IntN(700)
		w.Text("DELETE", fmt.Sprintf("/v1/series/b/observations?from=%s&to=%s", date(closed), date(closed+20)), "")
	}
	for moment, whole := range wholes {
		for at := len(whole) - 1; at >= 0; at -= 190 {
			want := whole[at]
			matrix := w.Rows("/v1/monitors/m/correlations?date=" + want.Text("date") + "&as_of=" + moment)
			span := w.Rows(pair + "&from=" + want.Text("date") + "&to=" + want.Text("date") + "&as_of=" + moment)
			if got := matrix[1]["b_spread"]; got != want["correlation"] || len(span) != 1 || !maps.Equal(span[0], want) {
				t.Errorf("as of %s: the matrix has %v and the span %v, want %v", moment, got, span, want)
			}
		}
	}
}
