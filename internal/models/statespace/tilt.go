package statespace

import "slices"

// Tilt returns Va by date, where V is the covariance of the states of all dates
// given all data. It is how far the smoothed means move when a′α is added to the
// log-density. The start must not be diffuse. The result is valid until the
// Sampler's next call.
func (s *Sampler) Tilt(a [][]float64) [][]float64 {
	f := s.filter
	s.innovations = s.innovations[:0]
	clear(s.start)
	x := s.start
	for t := range f.dates {
		date, tr := &f.dates[t], f.model.Dates[t].Transition
		copy(s.path[t], x)
		if tr != nil {
			s.T.load(tr, f.model.Params)
			for i, z := range s.T.rows {
				s.path[t][i] = z.dot(x)
			}
		}
		x = s.path[t]
		for i := range date.updates {
			u := &date.updates[i]
			v := -u.z.dot(x)
			addScaled(x, v, u.K)
			s.innovations = append(s.innovations, v)
		}
		addProduct(x, 1, date.Cov, a[t])
	}
	next := len(s.innovations)
	s.reset(len(x))
	for t := len(f.dates) - 1; t >= 0; t-- {
		date := &f.dates[t]
		s.correct(s.path[t], 1, &date.State)
		addScaled(s.r, 1, a[t])
		for i := range slices.Backward(date.updates) {
			next--
			s.absorb(&date.updates[i], s.innovations[next], false)
		}
		if tr := f.model.Dates[t].Transition; tr != nil {
			s.T.load(tr, f.model.Params)
			s.retreat(len(f.state(t - 1).Mean))
		}
	}
	return s.path
}
