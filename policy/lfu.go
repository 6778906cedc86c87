package policy

// lfu evicts the object with the fewest requests since its insertion and, among
// equals, the least recently used. Counts never age, and leave with the object.
type lfu struct{ counted }

func init() {
	Register(Definition{
		Name:    "lfu",
		Summary: "evicts the fewest requests since insertion; among equals, the least recently used",
		New:     func(Args) Policy { return &lfu{} },
	})
}
