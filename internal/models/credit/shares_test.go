package credit

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// shareInSample is a cohort's macro share with the true loadings, and the variances
// that the true factors had in the sample in place of those of the long run.
func (p *panel) shareInSample(cohort int) float64 {
	e := p.truth.Equations[cohort]
	parts := table(int(IndustryFactor)+1, len(p.factors))
	for k, j := range e.Factors {
		for t, f := range p.factors {
			parts[p.truth.Factors[j].Source][t] += e.Loadings[k] * f[j]
		}
	}
	var variances []float64
	for _, part := range parts {
		variances = append(variances, stat.Variance(part, nil))
	}
	return variances[MacroFactor] / floats.Sum(variances)
}

// multiplyFirms draws the defaults again among more firms, on the same factors.
func (p *panel) multiplyFirms(times float64, seed uint64) {
	random := rand.NewPCG(seed, 2)
	for _, i := range ofKind(p.data, Cohort) {
		s := &p.data[i]
		e := p.truth.Equations[i]
		z := signal{factors: e.Factors, loadings: e.Loadings}
		floats.Scale(times, s.Exposures)
		for t, f := range p.factors {
			s.Values[t] = distuv.Binomial{N: s.Exposures[t], P: logistic(e.Intercept + z.dot(f)), Src: random}.Rand()
		}
	}
}

// roughFit maximises Laplace's approximation from the truth, which is close enough for shares.
func (p *panel) roughFit(t *testing.T) *Model {
	d := sampletest.Must(newDesign(p.spec, p.data))
	s := sampletest.Must(d.newSearch(d.warmStart(sampletest.Must(d.coldStart(t.Context())), p.truth)))
	rough := roughPrecision
	rough.tolerance = 1e-2
	if stop, err := s.maximise(t.Context(), rough, nil); err != nil || stop != mle.Converged {
		t.Fatalf("the search gave %v, %v", stop, err)
	}
	return d.model(s.X)
}

// The macro share is too high for two reasons: a short sample shows only part of a
// persistent factor's variance, and few defaults give loadings whose errors are squared.
func TestStudyOfTheMacroShare(t *testing.T) {
	sharedtest.Study(t)
	const panels = 8
	// Each has a mean in percent for the best rating, and for the others.
	var long, inSample, estimated, withMoreFirms [2]float64
	for seed := range uint64(panels) {
		p := paperSize.draw(seed + 1)
		few := p.roughFit(t)
		p.multiplyFirms(30, seed)
		many := p.roughFit(t)
		cohorts := ofKind(p.data, Cohort)
		for _, i := range cohorts {
			group := 0
			weight := 100 * float64(paperSize.ratings) / float64(panels*len(cohorts))
			if p.data[i].Rating != "g0" {
				group = 1
				weight /= float64(paperSize.ratings - 1)
			}
			long[group] += weight * macroShare(p.truth, i)
			inSample[group] += weight * p.shareInSample(i)
			estimated[group] += weight * macroShare(few, i)
			withMoreFirms[group] += weight * macroShare(many, i)
		}
	}
	for label, shares := range map[string][2]float64{
		"true, in the long run":             long,
		"true, within the sample":           inSample,
		"estimated":                         estimated,
		"estimated with 30 times the firms": withMoreFirms,
	} {
		figuretest.QuotedIn(t, "docs/papers.md", "%s | %.1f", label, shares[:])
	}
}
