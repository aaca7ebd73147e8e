package srisk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/garch"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestAWorkedExample(t *testing.T) {
	p := Position{Debt: 900, Cap: 100, LRMES: LRMES(2, 0.4)}
	st.Near(t, "LRMES and SRISK", []float64{p.LRMES, p.SRISK(0.08), p.SRISK(0.01)}, []float64{0.64, 72 - 0.92*36, 0}, 1e-12)
}

func TestCausesAddUpAndOnlyWhatMovedCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() Position {
		return Position{Debt: 1000 * random.Float64(), Cap: 100 * random.Float64(), LRMES: random.Float64()}
	}
	for range 1000 {
		from, to := draw(), draw()
		c := Attribute(from, to, 0.08)
		st.Close(t, "the sum", c.Debt+c.Equity+c.Risk, to.SRISK(0.08)-from.SRISK(0.08), 1e-10)
		if c.Debt*(to.Debt-from.Debt) < 0 || c.Equity*(to.Cap-from.Cap) > 0 || c.Risk*(to.LRMES-from.LRMES) < 0 {
			t.Fatalf("from %+v to %+v, %+v has a wrong sign", from, to, c)
		}
		to.Debt = from.Debt
		to.LRMES = from.LRMES
		if c := Attribute(from, to, 0.08); c.Debt != 0 || c.Risk != 0 {
			t.Fatalf("only the equity moved, but the causes are %+v", c)
		}
	}
}

func TestTheEarlierDayWinsATie(t *testing.T) {
	market := make([]float64, MESWindow)
	market[200] = -1
	if got := WorstDays(market); !slices.Equal(got, []int{200, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}) {
		t.Errorf("the worst days are %v", got)
	}
	st.Close(t, "MES", MES([]float64{100 * math.Log(0.9), 5, 100 * math.Log(0.7)}, []int{0, 2}), 20, 1e-12)
}

// With constant variances, a firm that is twice the market has an exact answer.
func TestSimulationOfACoinToss(t *testing.T) {
	market := slices.Repeat([]float64{4, 4, -4, -4}, 50)
	firm := slices.Repeat([]float64{8 + 1e-3, 8 - 1e-3, -8 + 1e-3, -8 - 1e-3}, 50)
	p := Pair{
		Firm: Filter(garch.GJR{Omega: 64}, firm), Market: Filter(garch.GJR{Omega: 16}, market),
		DCC: garch.DCC{Mean: garch.Moments{Firm: 1, Market: 1, Cross: 0.9}},
	}
	// Of five days, four or five must fall.
	got := st.Must(p.Simulate(t.Context(), Simulation{Fall: 0.1, Days: 5, Paths: 40000}))
	st.Close(t, "the share of crashes", float64(got.Crashes)/40000, 6.0/32, 0.007)
	st.Close(t, "LRMES", got.LRMES, 1-(5*math.Exp(-0.24)+math.Exp(-0.4))/6, 4*got.StdError)
	if got := st.Must(p.Simulate(t.Context(), Simulation{Fall: 0.5, Days: 5, Paths: 1000})); !math.IsNaN(got.LRMES) {
		t.Errorf("without a crash, the LRMES is %g", got.LRMES)
	}
}

func TestMissingDaysArePassedOver(t *testing.T) {
	model := garch.GJR{Omega: 0.1, Alpha: 0.05, Gamma: 0.1, Beta: 0.8, MeanSquare: 1}
	whole := Filter(model, []float64{1, -2, 3})
	gapped := Filter(model, []float64{math.NaN(), 1, -2, math.NaN(), 3})
	st.NearWithGaps(t, "forecasts", gapped.Forecasts, []float64{math.NaN(), whole.Forecasts[0], whole.Forecasts[1], math.NaN(), whole.Forecasts[2]}, 0)
}
