// Package convergence names the ways in which a search for estimates can end.
package convergence

// Stop says why an estimation ended.
type Stop string

// Only Converged estimates are a maximum of the likelihood.
const (
	Converged      Stop = "converged"
	IterationLimit Stop = "not converged: reached the limit on iterations"
	Stalled        Stop = "not converged: no step raises the likelihood"
)
