package ciss

import "math"

// term is a component in the index of one day after another.
type term struct {
	ranks  []float64
	weight float64
	// The rest is of the day, and zero while it is absent. centred and news are as in step.
	centred, news float64
	// unit is one over its standard deviation, and stress its weighted rank times that.
	unit, stress float64
}

// aggregate is [Covariance.Update] with the ranks of day t, and then equation 7,
// (w∘z)' R (w∘z), over the components present. It folds the standard deviations of R
// into the vectors, to spare N² divisions.
func (d *Day) aggregate(t int, terms []term, h *Covariance, decay float64) {
	var sum, squares, totalWeight float64
	present := len(terms)
	lower := h.Lower
	gain := 1 - decay
	diagonal := -1
	leaving := false
	for i := range terms {
		c := &terms[i]
		diagonal += i + 1
		rank := c.ranks[t]
		if math.IsNaN(rank) {
			present--
			leaving = leaving || t == 0 || !math.IsNaN(c.ranks[t-1])
			continue
		}
		weighted := c.weight * rank
		totalWeight += c.weight
		sum += weighted
		squares += weighted * weighted
		centred := rank - 0.5
		news := gain * centred
		variance := step(lower[diagonal], decay, news, centred)
		lower[diagonal] = variance
		unit := inverseRoot(variance)
		c.centred = centred
		c.news = news
		c.unit = unit
		c.stress = weighted * unit
	}
	if leaving {
		dropAbsent(t, terms, h)
	}
	crossStress, correlations := stepPairs(lower, terms, decay)
	d.Present = present
	d.totalWeight = totalWeight
	d.Index = math.NaN()
	d.MeanRank = math.NaN()
	d.MeanCorrelation = math.NaN()
	if 2*present < len(terms) {
		return
	}
	d.MeanRank = sum / totalWeight
	index := (squares + 2*crossStress) / (totalWeight * totalWeight)
	// The bounds hold in exact arithmetic; rounding can overstep them by an ulp.
	d.Index = min(max(index, 0), d.MeanRank*d.MeanRank)
	if present > 1 {
		d.MeanCorrelation = min(correlations/float64(present*(present-1)/2), 1)
	}
}

// dropAbsent resets the components that are absent on day t. Their terms of zero then keep
// their rows and columns so until they return.
func dropAbsent(t int, terms []term, h *Covariance) {
	for i := range terms {
		if c := &terms[i]; math.IsNaN(c.ranks[t]) {
			h.reset(i, len(terms))
			*c = term{ranks: c.ranks, weight: c.weight}
		}
	}
}

// stepPairs updates H below its diagonal. In the same pass it sums, over the pairs
// j < i, H[i,j] times both stresses, and H[i,j] times both units.
func stepPairs(lower []float64, terms []term, decay float64) (stress, correlation float64) {
	// Two rows at a time share the loads of a column's term, and the loop's own work.
	// Row 0 has no pairs, so it is left out if the rows are odd in number.
	i := len(terms) % 2
	start := at(i, 0)
	for ; i < len(terms)-1; i += 2 {
		first, second := &terms[i], &terms[i+1]
		firstNews, secondNews := first.news, second.news
		var firstStress, firstUnit, secondStress, secondUnit float64
		// k is in the first row, and below in the second.
		k := start
		below := start + i + 1
		for j := range terms[:i] {
			column := &terms[j]
			a := step(lower[k], decay, firstNews, column.centred)
			b := step(lower[below], decay, secondNews, column.centred)
			lower[k] = a
			lower[below] = b
			k++
			below++
			firstStress += a * column.stress
			secondStress += b * column.stress
			firstUnit += a * column.unit
			secondUnit += b * column.unit
		}
		between := step(lower[below], decay, secondNews, first.centred)
		lower[below] = between
		start = below + 2
		stress += first.stress * firstStress
		stress += second.stress * (secondStress + between*first.stress)
		correlation += first.unit * firstUnit
		correlation += second.unit * (secondUnit + between*first.unit)
	}
	return stress, correlation
}
