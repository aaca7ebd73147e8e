package dfm

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	ss "github.com/sysrisk/sysrisk/internal/models/statespace"
)

// layout is the state-space form of a model on a panel. The state holds the
// factors and their lags, and after them only what an input needs at that date:
// see dateInput and periodInput. Its shape at a date depends on no later data, so
// that a saved state serves whatever comes next.
type layout struct {
	*structure
	model ss.Model
	// first is the position of the model's first date. It is negative when early
	// periods reach back before the grid.
	first int
	// inputOf gives, by date, the input of each observation.
	inputOf [][]int

	layoutOptions
	tracks []track
	// lagged lists the values that became parameters under traceLags.
	lagged []cell
	// The date under construction.
	rows         []ss.Row
	shocks       []ss.Shock
	observations []ss.Observation
	owners       []int
}

type layoutOptions struct {
	// predict keeps the missing observations, from each input's first value to
	// the end of the grid. Without it the form serves only the likelihood.
	predict bool
	// resume, if set, leaves out the dates up to it.
	resume *Checkpoint
	// traceLags makes a parameter of each value that enters a later equation, so
	// that the score includes the derivative in it.
	traceLags bool
}

// cell is one input at one position.
type cell struct{ input, position int }

// track follows one input through the dates.
type track struct {
	Series
	inputCoefs
	index, span int
	// firstValue is the position of the first value. The input has elements or
	// observations at the positions from through until.
	firstValue, from, until int
	// signal is λ′f, and differenced is what AR(1) errors make of it.
	signal, differenced []ss.Term
	// The elements that the input had in the state at the last date built.
	level, sum, next int
}

func newLayout(s *structure, p *Params, panel []Series, options layoutOptions) *layout {
	l := &layout{structure: s, layoutOptions: options}
	l.model = ss.Model{Params: s.coefficients(p), Start: ss.Start{Stationary: s.companion}}
	noisy := 0
	for i, series := range panel {
		l.tracks = append(l.tracks, l.newTrack(i, series, p.Inputs[i].Span))
		l.first = min(l.first, l.tracks[i].from)
		if series.Periods == nil {
			noisy++
		}
	}
	if k := s.factors * s.observedLags(); noisy > k {
		l.model.Collapse = k
	}
	if l.resume != nil {
		// Building the saved date once more tells where its elements are.
		l.date(l.resume.Position)
		l.first = l.resume.Position + 1
		l.model.Start = ss.Start{State: &l.resume.State}
	}
	n := len(panel[0].Values) - l.first
	l.model.Dates = make([]ss.Date, n)
	l.inputOf = make([][]int, n)
	for t := range n {
		l.model.Dates[t] = l.date(l.first + t)
		l.inputOf[t] = slices.Clone(l.owners)
	}
	return l
}

func (l *layout) newTrack(i int, s Series, span int) track {
	tr := track{Series: s, inputCoefs: l.inputs[i], index: i, span: span, until: len(s.Values) - 1}
	tr.firstValue = slices.IndexFunc(s.Values, observed)
	if tr.firstValue < 0 {
		tr.firstValue = len(s.Values)
	}
	tr.signal = l.onFactors(nil, &tr, tr.loadings, 0, 1)
	tr.differenced = tr.signal
	if l.spec.Errors == AR1 {
		tr.differenced = l.onFactors(slices.Clip(tr.signal), &tr, tr.products, 1, -1)
	}
	if !l.predict {
		tr.until = sample.LastObserved(s.Values)
	}
	tr.from = tr.firstValue
	if s.Periods != nil && tr.until >= 0 {
		tr.startPeriods(l.predict)
	}
	return tr
}

// date builds the transition into position t and its observations.
func (l *layout) date(t int) ss.Date {
	l.rows = append(l.rows[:0], l.companion.Rows...)
	l.shocks = append(l.shocks[:0], l.companion.Shocks...)
	l.observations = l.observations[:0]
	l.owners = l.owners[:0]
	for i := range l.tracks {
		switch tr := &l.tracks[i]; {
		case t < tr.from || t > tr.until:
		case tr.Periods == nil:
			l.dateInput(tr, t)
		default:
			l.periodInput(tr, t)
		}
	}
	date := ss.Date{Transition: l.companion, Observations: slices.Clone(l.observations)}
	if len(l.rows) > len(l.companion.Rows) {
		date.Transition = &ss.Transition{Rows: slices.Clone(l.rows), Shocks: slices.Clone(l.shocks)}
	}
	return date
}

// onFactors appends terms on the input's factors, lag dates back, with weight
// times the coefficients that start at first.
func (l *layout) onFactors(terms []ss.Term, tr *track, first, lag int, weight float64) []ss.Term {
	if weight == 0 {
		return terms
	}
	terms = slices.Grow(terms, len(tr.factors))
	for j, k := range tr.factors {
		terms = append(terms, ss.Term{State: l.state[lag][k], Coef: ss.Param(first + j).Times(weight)})
	}
	return terms
}

func on(element int, coef ss.Coef) []ss.Term { return []ss.Term{{State: element, Coef: coef}} }

// addElement appends an element to the new state and returns its index.
func (l *layout) addElement(row ss.Row) int {
	l.rows = append(l.rows, row)
	return len(l.rows) - 1
}

func (l *layout) addShock(variance int, terms []ss.Term) {
	l.shocks = append(l.shocks, ss.Shock{Variance: ss.Param(variance), Terms: terms})
}

func (l *layout) addObservation(tr *track, t int, o ss.Observation) {
	conditionedOn := l.spec.Errors == OwnLag && t == tr.firstValue
	if t < tr.firstValue || conditionedOn {
		return
	}
	o.Value = tr.Values[t]
	if l.predict || observed(o.Value) {
		l.observations = append(l.observations, o)
		l.owners = append(l.owners, tr.index)
	}
}

// rhoTimesValue returns ρ times the input's value at position t.
func (l *layout) rhoTimesValue(tr *track, t int) ss.Coef {
	if !l.traceLags {
		return ss.Param(tr.rho).Times(tr.Values[t])
	}
	l.lagged = append(l.lagged, cell{tr.index, t})
	l.model.Params = append(l.model.Params, tr.Values[t])
	return ss.Param(len(l.model.Params) - 1).Times(l.model.Params[tr.rho])
}
