// Package rules tests each rule of docs/time.md on every registered kind of
// monitor, over HTTP and with the clock set. A kind takes part through the file
// testdata/examples.json in its own package, which holds a list of [example].
package rules

import (
	"flag"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// rule is something that must hold of every example.
type rule struct {
	name  string
	check func(*trial)
}

// rules start with the two that count the whole server's work, before any live monitor is
// left for the clock to renew. The third reads the metrics, which grow with every monitor.
var rules = []rule{
	{"a frozen monitor is not run by uploads that cannot affect it", aFrozenMonitorIsNotRunByUploadsThatCannotAffectIt},
	{"a far date warns and costs nothing", aFarDateWarnsAndCostsNothing},
	{"an overdue input leaves no threshold clear down a chain", anOverdueInputLeavesNoThresholdClearDownAChain},
	{"projections are left out and named unless asked for", projectionsAreLeftOutAndNamedUnlessAskedFor},
	{"a projection counts once it is repeated in its period", aProjectionCountsOnceItIsRepeatedInItsPeriod},
	{"through cuts inside a period", throughCutsInsideAPeriod},
	{"known after days stands in for vintages", knownAfterDaysStandsInForVintages},
	{"an open period is provisional and enters no fit", anOpenPeriodIsProvisionalAndEntersNoFit},
	{"a holed period is named and enters no fit", aHoledPeriodIsNamedAndEntersNoFit},
	{"bridge fills a gap along a straight line", bridgeFillsAGapAlongAStraightLine},
	{"a dropout does not clear a breach", aDropoutDoesNotClearABreach},
	{"renaming every series changes no result", renamingEverySeriesChangesNoResult},
	{"each origin equals the frozen monitor", eachOriginEqualsTheFrozenMonitor},
	{"a new base warns", aNewBaseWarns},
	{"the parts of a change add up to it", thePartsOfAChangeAddUpToIt},
	{"the kind describes its indicators, views and figures", theKindDescribesItsIndicatorsViewsAndFigures},
	{"excluded values are irrelevant to the estimates", ofEstimates(excludedValuesAreIrrelevantToTheEstimates)},
	{"a title or a threshold keeps the estimates", ofEstimates(aTitleOrAThresholdKeepsTheEstimates)},
}

// properties are rules that draw their histories from a seed.
var properties = []rule{
	{"a frozen monitor equals a fresh one on the data of then", aFrozenMonitorEqualsAFreshOneOnTheDataOfThen},
	{"an answer with received by never changes", anAnswerWithReceivedByNeverChanges},
	{"adding a projection changes nothing published", addingAProjectionChangesNothingPublished},
	{"any order of uploads ends as a computation from scratch", anyOrderOfUploadsEndsAsAComputationFromScratch},
}

// ofEstimates passes over the kinds that have none.
func ofEstimates(check func(*trial)) func(*trial) {
	return func(t *trial) {
		switch {
		case t.estimates():
			check(t)
		case t.kind.Estimates:
			t.Error("the kind estimates, but does not serve its estimates")
		}
	}
}

func TestEveryKind(t *testing.T) {
	server := apitest.Start(t)
	examples, _ := allExamples(t)
	// By default each rule meets a few kinds, and each kind a few rules, unless -run picks some.
	const turns = 6
	picked := strings.Contains(flag.Lookup("test.run").Value.String(), "/")
	for i, r := range rules {
		quick := rule{r.name, func(t *trial) {
			sharedtest.LongUnless(t.T, picked || (i+slices.Index(examples, t.example))%turns == 0)
			r.check(t)
		}}
		quick.try(t, server, examples, 0)
	}
	// A property costs several rules, so here the kinds share them out.
	for i, p := range properties {
		var share []*example
		for k := i; k < len(examples); k += len(properties) {
			share = append(share, examples[k])
		}
		p.try(t, server, share, 0)
	}
}

func TestVariants(t *testing.T) {
	sharedtest.Long(t)
	server := apitest.Start(t)
	_, variants := allExamples(t)
	for _, r := range slices.Concat(rules, properties) {
		r.try(t, server, variants, 0)
	}
}

func TestEveryPropertyOnEveryKind(t *testing.T) {
	sharedtest.Long(t)
	examples, _ := allExamples(t)
	for seed := uint64(1); seed <= 3; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			if seed > 1 {
				sharedtest.Study(t)
			}
			server := apitest.Start(t)
			for _, p := range properties {
				p.try(t, server, examples, seed)
			}
		})
	}
}

// try has the examples take turns on one server, as each sets its clock.
func (r rule) try(t *testing.T, server *apitest.Server, examples []*example, seed uint64) {
	for _, e := range examples {
		t.Run(path.Join(e.kind.Name, r.name, e.Variant), func(t *testing.T) { r.check(newTrial(t, server, e, seed)) })
	}
}
