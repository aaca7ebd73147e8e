// Package attribution splits the change of a function among its arguments, by
// following the straight line between two points (Aumann and Shapley 1974).
package attribution

// Split returns each part's share of f at all ones less f at all zeros. A weight says
// how far its part has moved, from 0 to 1. The parts take turns to move a step, in
// an order that reverses each time, so the shares add up whatever the number of steps.
// With an even number, the order's effect on a smooth f falls with its square.
func Split(parts, steps int, f func(weights []float64) float64) []float64 {
	weights := make([]float64, parts)
	shares := make([]float64, parts)
	last := f(weights)
	for step := 1; step <= steps; step++ {
		for turn := range parts {
			part := turn
			if step%2 == 0 {
				part = parts - 1 - turn
			}
			weights[part] = float64(step) / float64(steps)
			next := f(weights)
			shares[part] += next - last
			last = next
		}
	}
	return shares
}

// Between returns the point a weight of the way from a to b. It is exact at both
// ends, and where the two are equal.
func Between(a, b, weight float64) float64 {
	if a == b {
		return a
	}
	return (1-weight)*a + weight*b
}
