package stresstest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const paperScript = "testdata/paper.R"

func quoted(t *testing.T, format string, results ...any) {
	t.Helper()
	figuretest.QuotedIn(t, "docs/papers.md", format, results...)
}

func inR(t *testing.T, exercise string, factors int, observed, panel []sample.Column) map[string][]float64 {
	return st.Peer(t, slices.Concat(observed, panel), sharedtest.Program(t, "Rscript"), paperScript, exercise, strconv.Itoa(factors), strconv.Itoa(len(observed)))
}

func paperSpec(factors, horizons int) growth.Spec {
	return growth.Spec{Horizons: horizons, TargetLags: 1, Factors: factors, FactorLags: 1}
}

func forecaster(t *testing.T, target sample.Column, panel []sample.Column, spec growth.Spec) *growth.Forecaster {
	data := growth.Data{Target: target, Panel: panel}
	return st.Must(st.Must(growth.Fit(t.Context(), data, spec, growth.Options{})).On(data))
}

// deviations returns the average deviations by target, tail, horizon and percent, as R orders them.
func deviations(t *testing.T, targets, panel []sample.Column, factors int) (list []float64) {
	for _, target := range targets {
		last := len(target.Values) - 1
		history := make([]*density.Percentiles, last+2)
		for _, f := range forecaster(t, target, panel, paperSpec(factors, 1)).History() {
			history[f.Origin+1] = &f.Percentiles[0]
		}
		replay := st.Must(NewReplay(history[:last+1]))
		for _, tail := range []density.Tail{density.MeanTail, density.PolynomialTail} {
			for horizon := range 2 {
				average := replay.Average(history[last+horizon])
				list = append(list, average.At(5, tail).Deviation, average.At(20, tail).Deviation)
			}
		}
	}
	return list
}

// forms are the three ways to follow a shock, by R's labels, for some variables.
func forms(variables int) map[string]Spec {
	return map[string]Spec{
		"lagged": {Lags: 1, Horizons: 8},
		"static": {Lags: 1, Horizons: 8, Static: true},
		"joint":  {Lags: 1, Horizons: 8, InVAR: variables},
	}
}

func allResponses(s *Structure) (list []float64) {
	for _, v := range s.Variables {
		list = append(list, slices.Concat(v.Responses...)...)
	}
	return list
}

// simulated returns three variables and a panel that share two persistent factors.
func simulated() (observed, panel []sample.Column) {
	columns := st.Normal(11, 120, 15)
	var first, second float64
	for t := range 120 {
		first = 0.7*first + columns[13].Values[t] + 0.2*columns[0].Values[max(t-1, 0)]
		second = 0.4*second + columns[14].Values[t]
		for j, c := range columns[:13] {
			c.Values[t] += first + float64(j%3-1)*second
		}
	}
	return columns[:3], columns[3:13]
}

func TestGoldenForms(t *testing.T) {
	observed, panel := simulated()
	want := st.Golden{Script: paperScript, Arguments: []string{"structural", "2", "3"}}.Results(t, slices.Concat(observed, panel)...)
	factors := forecaster(t, observed[0], panel, paperSpec(2, 1)).Variables().Factors
	for name, spec := range forms(3) {
		st.Near(t, name, allResponses(st.Must(Identify(t.Context(), factors, observed, spec))), want[name], 1e-9)
	}
}

func TestGoldenDeviations(t *testing.T) {
	observed, panel := simulated()
	want := st.Golden{Script: paperScript, Arguments: []string{"stress", "2", "3"}}.Results(t, slices.Concat(observed, panel)...)
	st.Near(t, "deviations", deviations(t, observed, panel, 2), want["deviations"], 1e-8)
}

// A variable that the VAR determines, as it nearly does a shortfall, must move with its members.
func TestAVariableOutsideAJointVARFollowsItsMembers(t *testing.T) {
	observed, panel := simulated()
	twice := st.Scaled(observed[0], 2)
	s := st.Must(Identify(t.Context(), panel[:2], append(slices.Clip(observed), twice), forms(3)["joint"]))
	member, follower := s.Variables[0], s.Variables[3]
	st.Near(t, "responses", slices.Concat(follower.Responses...), st.Scaled(sample.Column{Values: slices.Concat(member.Responses...)}, 2).Values, 1e-9)
	st.Near(t, "shares", follower.Shares(8), member.Shares(8), 1e-9)
	if len(s.Shocks) != 2 || member.Shares(8)[2] < 0.05 {
		t.Errorf("%d shocks, and the shares %v", len(s.Shocks), member.Shares(8))
	}
}

func TestStudyOfTheDeviationsIn2008(t *testing.T) {
	sharedtest.Study(t)
	v := readVintages(t)
	type pair struct {
		name          string
		before, after usData
	}
	for _, p := range []pair{
		{"FRED-QD of 2026", revised(t).between(0, q2008Q1), revised(t).between(0, q2008Q2)},
		{"the paper's list, of 2026", papersList(t).between(0, q2008Q1), papersList(t).between(0, q2008Q2)},
		{"known on 31 March and 30 June", v.on(t, "2008-03-31").between(0, q2008Q1-1).complete(), v.on(t, "2008-06-30").between(0, q2008Q1).complete()},
		{"known on 15 May and 15 August", v.on(t, "2008-05-15").between(0, q2008Q1).complete(), v.on(t, "2008-08-15").between(0, q2008Q2).complete()},
	} {
		of := func(d usData, factors int) []float64 {
			return deviations(t, []sample.Column{d.gdp, d.fs}, d.panel, factors)
		}
		for _, d := range []usData{p.before.complete(), p.after.complete()} {
			st.Near(t, p.name, of(d, 8), inR(t, "stress", 8, []sample.Column{d.gdp, d.fs}, d.panel)["deviations"], 1e-8)
		}
		var ratios [2][2][]float64
		for _, factors := range []int{5, 7, 8, 9} {
			before, after := of(p.before, factors), of(p.after, factors)
			for i := range before {
				ratios[i/2%2][i/8] = append(ratios[i/2%2][i/8], after[i]/before[i])
			}
		}
		before, after := of(p.before, 8), of(p.after, 8)
		for horizon, r := range ratios {
			gdp, fs := 4+2*horizon, 12+2*horizon
			quoted(t, "%s | %d | %.2f, %.2f | %.1f to %.1f | %.1f, %.1f | %.1f to %.1f", p.name, horizon,
				before[gdp], after[gdp], slices.Min(r[0]), slices.Max(r[0]), before[fs], after[fs], slices.Min(r[1]), slices.Max(r[1]))
		}
	}
	quoted(t, "growth in 2008Q1 was %.2f%% on 30 June 2008, and is %.2f%% now", v.on(t, "2008-06-30").gdp.Values[q2008Q1], revised(t).gdp.Values[q2008Q1])
	quoted(t, "The list has %d series", len(papersList(t).panel))
}

// tableAVariables returns inflation, credit and the loan rate: first business loans
// and the Baa yield, then three kinds of loan at current prices and the funds rate.
func tableAVariables(t *testing.T) [][]sample.Column {
	table := levels(t)
	loans := sample.Column{Name: "loans", Values: make([]float64, len(table.Labels))}
	for _, name := range []string{"BUSLOANSx", "CONSUMERx", "REALLNx"} {
		floats.Add(loans.Values, table.Column(name).Values)
	}
	floats.Mul(loans.Values, table.Column("PCEPILFE").Values)
	inflation := growthOf(table.Column("CPIAUCSL"))
	return [][]sample.Column{
		{inflation, growthOf(table.Column("BUSLOANSx")), from1980(st.Diff(table.Column("BAA")))},
		{inflation, growthOf(loans), from1980(st.Diff(table.Column("FEDFUNDS")))},
	}
}

// leastAgreement is the lowest correlation between the parts of two variables'
// innovations that the shocks explain. No rotation changes it, and it is positive
// if each shock moves all the variables the same way.
func leastAgreement(s *Structure) float64 {
	impacts := make([][]float64, len(s.Variables))
	least := 1.0
	for i, v := range s.Variables {
		for _, response := range v.Responses {
			impacts[i] = append(impacts[i], response[0])
		}
		floats.Scale(1/floats.Norm(impacts[i], 2), impacts[i])
		for _, earlier := range impacts[:i] {
			least = min(least, floats.Dot(impacts[i], earlier))
		}
	}
	return least
}

func TestStudyOfTheLabels(t *testing.T) {
	sharedtest.Study(t)
	const demand = "aggregate demand + credit demand"
	var matches, agreements []float64
	for n, d := range []usData{
		revised(t).complete(), papersList(t), revised(t).between(0, q2007Q2).complete(), papersList(t).between(0, q2007Q2),
		readVintages(t).on(t, "2008-08-15").between(0, q2007Q2).complete(),
	} {
		factors := forecaster(t, d.gdp, d.panel, paperSpec(5, 1)).Variables().Factors
		for set, others := range tableAVariables(t) {
			observed := []sample.Column{d.gdp}
			for _, c := range others {
				observed = append(observed, c.Slice(0, len(d.gdp.Values)))
			}
			want := inR(t, "structural", 5, observed, d.panel)
			for name, spec := range forms(4) {
				st.Near(t, name, allResponses(st.Must(Identify(t.Context(), factors, observed, spec))), want[name], 1e-8)
				spec.Restrictions = TableA(0, 1, 2, 3)
				s := st.Must(Identify(t.Context(), factors, observed, spec))
				matches = append(matches, float64(len(slices.DeleteFunc(s.Labels, func(label string) bool { return label != demand }))))
				agreements = append(agreements, leastAgreement(s))
				if n == 0 && set == 1 && name == "joint" {
					var shares []float64
					for _, v := range s.Variables {
						shares = append(shares, 1-v.Shares(8)[5])
					}
					quoted(t, "0.58, 0.48, 0.44, 0.75 | %.2f", shares)
				}
			}
		}
	}
	quoted(t, "In all %d, from %.0f to %.0f of the five shocks", len(matches), slices.Min(matches), slices.Max(matches))
	quoted(t, "negative in %d of the %d, from %.2f to %.2f", floats.Count(math.Signbit, agreements), len(agreements), slices.Min(agreements), slices.Max(agreements))
}

func TestStudyOfResilience(t *testing.T) {
	sharedtest.Study(t)
	for name, d := range map[string]usData{
		"FRED-QD": revised(t), "the paper's list": papersList(t), "FRED-MD of August 2008": readVintages(t).on(t, "2008-08-15"),
	} {
		row := name
		for target := range 2 {
			var adverse [][]float64
			var by9a []float64
			for _, first := range []int{0, q1993Q2} {
				part := d.between(0, q2007Q2).complete().between(first, q2007Q2)
				observed := []sample.Column{part.gdp, part.fs, part.gdp}[target : target+2]
				f := forecaster(t, observed[0], part.panel, paperSpec(5, 1))
				shortfall := sample.Column{Name: "es05"}
				for _, past := range f.History() {
					shortfall.Values = append(shortfall.Values, past.Percentiles[0].Risk(5, density.MeanTail).Shortfall)
				}
				s := st.Must(Identify(t.Context(), f.Variables().Factors, []sample.Column{observed[0], shortfall}, Spec{Lags: 1, Horizons: 8}))
				adverse = append(adverse, s.Adverse(1))
				by9a = append(by9a, inR(t, "structural", 5, observed, part.panel)["worst_by_9a"]...)
			}
			grown := floats.Count(math.Signbit, floats.SubTo(make([]float64, 5), adverse[0], adverse[1]))
			row += fmt.Sprintf(" | %d | %.1f, %.1f | %.1f", grown, floats.Norm(adverse[0], 2), floats.Norm(adverse[1], 2), by9a)
		}
		quoted(t, "%s", row)
	}
}

func TestStudyOfTheShortfalls(t *testing.T) {
	sharedtest.Study(t)
	d := revised(t)
	var means []float64
	var fits []float64
	for _, target := range []sample.Column{d.gdp, d.fs} {
		var atRisk, shortfalls []float64
		for _, f := range forecaster(t, target, d.panel, paperSpec(8, 1)).History()[:q2010Q1] {
			risk := f.Percentiles[0].Risk(10, density.PolynomialTail)
			atRisk = append(atRisk, risk.ValueAtRisk)
			shortfalls = append(shortfalls, risk.Shortfall)
		}
		means = append(means, stat.Mean(atRisk, nil), stat.Mean(shortfalls, nil))
		if target.Name != "fs" {
			peak := floats.MaxIdx(shortfalls) + 1
			quoted(t, "2008Q4 to 2009Q1 | %dQ%d", 1980+peak/4, 1+peak%4)
		}
		s := st.Must(backtest.Run(t.Context(), growth.Data{Target: target, Panel: d.panel}, paperSpec(8, 1), backtest.Options{InSample: true, Through: q2010Q1})).Scores[0]
		fits = append(fits, s.LeftTail.Q, s.Whole.Q)
	}
	quoted(t, "4.61, 8.39; 1.56, 4.25 | %.2f", fits)
	quoted(t, "0.07, 0.45; 9.17, 13.92 | %.2f", means)

	v := readVintages(t)
	for name, known := range map[string]usData{
		"known on 29 February 2008": v.on(t, "2008-02-29").between(0, q2008Q1-1),
		"known on 30 June 2008":     v.on(t, "2008-06-30").between(0, q2008Q1),
		"known on 31 August 2008":   v.on(t, "2008-08-31").between(0, q2008Q2),
		"FRED-QD of 2026":           d.between(0, q2008Q2),
		"the paper's list, of 2026": papersList(t).between(0, q2008Q2),
	} {
		origin := len(known.gdp.Values) - 1
		f := forecaster(t, known.gdp, known.complete().panel, paperSpec(5, 4))
		history := f.History()
		var path []float64
		for _, p := range append(history[origin-1].Percentiles[:1:1], history[origin].Percentiles...) {
			path = append(path, p.Risk(5, density.PolynomialTail).Shortfall)
		}
		quoted(t, "%s | %dQ%d | %.1f | %.1f", name, 1980+origin/4, 1+origin%4, path[0], path[1:])
	}
}

// Weaker factors leave wider tails. With none, they are as wide as this data can make them.
func TestStudyOfTheTailsWithoutFactors(t *testing.T) {
	sharedtest.Study(t)
	d := revised(t)
	var means []float64
	for _, target := range []sample.Column{d.gdp, d.fs} {
		var atRisk, shortfall float64
		for _, f := range forecaster(t, target, nil, paperSpec(0, 1)).History()[:q2010Q1] {
			risk := f.Percentiles[0].Risk(10, density.PolynomialTail)
			atRisk += risk.ValueAtRisk / q2010Q1
			shortfall += risk.Shortfall / q2010Q1
		}
		means = append(means, atRisk, shortfall)
	}
	quoted(t, "With no factors they are %.2f", means)
	r := st.Must(backtest.Run(t.Context(), growth.Data{Target: d.gdp}, paperSpec(0, 4), backtest.Options{From: 76, Through: 115}))
	var misses []float64
	for _, s := range r.Scores {
		misses = append(misses, s.AtQ20.Observed[0])
	}
	quoted(t, "ours, no factors | %.0f", misses)
}

func TestStudyOfTheMisses(t *testing.T) {
	sharedtest.Study(t)
	const first, last = 76, 115
	ours := func(target sample.Column, panel []sample.Column, factors int) (q20 []float64) {
		r := st.Must(backtest.Run(t.Context(), growth.Data{Target: target, Panel: panel}, paperSpec(factors, 4), backtest.Options{From: first, Through: last}))
		for _, record := range r.Records {
			for _, p := range record.Forecast {
				q20 = append(q20, p.At(20))
			}
		}
		return q20
	}
	misses := func(target sample.Column, q20 []float64) (counts [4]int) {
		for i, quantile := range q20 {
			if target.Values[first+i/4+1+i%4] < quantile {
				counts[i%4]++
			}
		}
		return counts
	}
	d, list := revised(t), papersList(t)
	r := inR(t, "backtest", 5, []sample.Column{d.gdp}, d.panel)
	complete, filled := ours(d.gdp, d.complete().panel, 5), ours(d.gdp, d.panel, 5)
	st.Near(t, "the 20% quantiles", complete, r["complete"], 1e-8)
	for name, q20 := range map[string][]float64{
		"ours, gaps filled by EM":                                            filled,
		"ours and R, series with gaps left out":                              complete,
		"R, 50 rounds of EM":                                                 r["em"],
		"R, 50 rounds of EM, not rearranged":                                 r["em_unsorted"],
		"R, gaps filled with means":                                          r["means"],
		"R, recursive, each quantile its own lag; series with gaps left out": r["recursive"],
		"ours, eight factors":                                                ours(d.gdp, d.panel, 8),
		"ours, the paper's list":                                             ours(list.gdp, list.panel, 5),
	} {
		quoted(t, "%s | %d", name, misses(d.gdp, q20))
	}
	const from2004Q4 = 4*(99-first) + 1
	quoted(t, "2005Q2, which is %.3f, against a quantile of %.3f with EM and %.3f without those series", d.gdp.Values[101], filled[from2004Q4], complete[from2004Q4])

	// The paper was written on the data of 2010.
	then := readVintages(t).on(t, "2010-08-31").complete()
	quoted(t, "ours, FRED-MD and GDP of August 2010 | %d", misses(then.gdp, ours(then.gdp, then.panel, 5)))
	quoted(t, "FS, ours | %d", misses(d.fs, ours(d.fs, d.panel, 5)))
}

// The paper prints Q alone. Its values are those of whole counts out of 38.
func TestThePapersStatisticsImplyItsMisses(t *testing.T) {
	for misses, printed := range map[float64]float64{1: 7.36, 2: 5.30, 3: 3.57, 4: 2.19, 5: 1.14, 6: 0.43, 7: 0.06, 8: 0.03, 9: 0.33, 10: 0.97, 11: 1.95} {
		st.Close(t, "Q", 39*(misses/38-0.2)*(misses/38-0.2)/(0.2*0.8), printed, 0.01)
	}
}
