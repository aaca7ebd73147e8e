package quantreg

import (
	"errors"
	"math"
)

const (
	// flat is the slope of the loss that rounding can produce, for an edge of unit
	// length and per square root of the rows.
	flat = 1e-13
	// stepsPerRebuild bounds the rounding that builds up in the edges.
	stepsPerRebuild = 64
	// confirmations bounds the descents that a rebuild may prompt. It can prompt
	// them for ever only among residuals as small as the tolerance for zero, and
	// those vertices are all optimal within that tolerance.
	confirmations = 4
)

var errStalled = errors.New("the simplex stalled on rounding errors: look for regressors that are nearly collinear")

// move leaves the vertex along an edge.
type move struct {
	edge      int
	direction float64 // 1 raises the fit at the row that is let go, -1 lowers it
	descent   float64 // how fast the loss falls at first
}

// minimise walks to the best vertex, and confirms it from a rebuild.
func (s *simplex) minimise(quantile float64) (steps int, err error) {
	for range confirmations {
		taken, err := s.descend(quantile)
		if steps += taken; err != nil || taken == 0 {
			return steps, err
		}
		if !s.rebuild(0) {
			return steps, errStalled
		}
	}
	return steps, nil
}

func (s *simplex) descend(quantile float64) (steps int, err error) {
	for ; steps < 1000+20*len(s.y); steps++ {
		m, found := s.steepest(quantile)
		if !found {
			return steps, nil
		}
		stop, found := s.search(m)
		if !found {
			break
		}
		s.pivot(m, stop)
		if (steps+1)%stepsPerRebuild == 0 && !s.rebuild(0) {
			break
		}
	}
	return steps, errStalled
}

// steepest returns the move that lowers the loss most for its change in the
// fitted values. With none, the dual of every row in the vertex lies in [0, 1],
// which proves it optimal (Koenker 2005, theorem 2.1).
func (s *simplex) steepest(quantile float64) (best move, found bool) {
	gradient := s.row
	for k := range gradient {
		gradient[k] = (quantile-0.5)*s.total[k] + 0.5*s.pull[k]
	}
	s.tied = false
	steepness, rounding := 0.0, flat*math.Sqrt(float64(len(s.y)))
	for j, edge := range s.edges {
		length := math.Sqrt(dot(edge, edge))
		offset := dot(gradient, edge) // the dual less 1/2
		m := move{edge: j, direction: math.Copysign(1, offset), descent: math.Abs(offset) - 0.5}
		noise := rounding * length
		if m.descent < -noise {
			continue
		}
		// Tilting the loss by its noise makes a flat stretch fall toward the
		// preferred end, from whichever end it is approached.
		s.tied = true
		m.descent -= math.Copysign(noise, m.direction*dot(s.prefer, edge))
		if m.descent > steepness*length {
			best, found, steepness = m, true, m.descent/length
		}
	}
	return best, found
}

// search returns the row at which the loss stops falling along the move. Each
// row that the fit crosses takes its rate off the descent.
func (s *simplex) search(m move) (crossing, bool) {
	for k, v := range s.edges[m.edge] {
		s.row[k] = m.direction * v
	}
	combine(s.rate, s.q, s.row)
	s.crossings.reset(m.descent)
	reach := math.MaxFloat64 / (1 << 100)
	gap, side := s.gap[:len(s.rate)], s.side[:len(s.rate)]
	for i, rate := range s.rate {
		closing := rate * side[i]
		if closing*reach < gap[i] || closing <= 0 {
			continue
		}
		c := crossing{row: i, at: gap[i] / closing, rate: closing}
		if gap[i] == 0 {
			c.order = s.nudgeResidual(i) / rate
		}
		if s.crossings.add(c) {
			reach = s.crossings.last().at
		}
	}
	if !s.crossings.enough() {
		return crossing{}, false
	}
	return s.crossings.last(), true
}

// pivot carries out the move: the row of stop joins the vertex.
func (s *simplex) pivot(m move, stop crossing) {
	leaving := s.vertex[m.edge]
	s.exchange(m.edge, stop.row)
	s.fitNudges()
	s.setSide(stop.row, 0)
	s.setSide(leaving, -m.direction)
	s.gap[stop.row], s.gap[leaving] = math.Inf(1), 0

	gap, side, near := s.gap[:len(s.rate)], s.side[:len(s.rate)], s.near
	for i, rate := range s.rate {
		gap[i] -= stop.at * rate * side[i]
		if gap[i] <= near {
			s.cross(i)
		}
	}
}

// cross places a row that the fit has reached or passed.
func (s *simplex) cross(i int) {
	if s.gap[i] < -s.near {
		s.gap[i] = -s.gap[i]
		s.setSide(i, -s.side[i])
		return
	}
	s.gap[i] = 0
	s.setSide(i, math.Copysign(1, s.nudgeResidual(i)))
}

// exchange puts row i in place j of the vertex, and updates the edges.
func (s *simplex) exchange(j, i int) {
	s.vertex[j] = i
	for k, column := range s.q {
		s.row[k] = column[i]
	}
	scale(s.edges[j], 1/dot(s.row, s.edges[j]))
	for k, edge := range s.edges {
		if k != j {
			addScaled(edge, -dot(s.row, edge), s.edges[j])
		}
	}
}
