package furnace

// BedProfile is the depth of the fuel between each two of BedEdges, in the unit of BedDepth.
type BedProfile [bedCells]float64

// BedEdges divides a grate from the feeder to the ash, in shares of its length.
func BedEdges() []float64 { return cellEdges[:] }

// BedProfile reads the bed from the model's states. It is all 0 unless the model follows the bed along the grate.
func (f *Furnace) BedProfile(x []float64) (p BedProfile) {
	if g, zoned := f.Model.(*ZonedGrate); zoned {
		for j := range p {
			p[j] = 100 * max(x[depthOf(j)], 0) / g.depth
		}
	}
	return p
}

// UsualBed is the BedProfile of the design point.
func (f *Furnace) UsualBed() BedProfile { return f.BedProfile(NominalState(f.Model)) }
