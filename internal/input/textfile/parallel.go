package textfile

import "sync"

// A Lookahead reads the coming lines on several goroutines, each of which
// prepares a T from the run of lines that it read. The Lines go on working as
// before, so the caller can take any run as prepared, or line by line.
type Lookahead[T any] struct {
	lines       *Lines
	inOrder     chan *job[T]
	free        chan *job[T]
	stop        chan struct{}
	current     *job[T]
	readingTurn sync.Mutex
}

type job[T any] struct {
	chunk
	prepared T
	done     chan struct{}
}

// jobsEach keeps a goroutine busy while its earlier work waits to be taken.
const jobsEach = 4

// LookAhead starts the goroutines, and calls newPreparer once for each. A
// preparer gets lines as Lines.Ahead gives them, and a T that is used again.
func LookAhead[T any](lines *Lines, goroutines int, newPreparer func() func(text []byte, into *T)) *Lookahead[T] {
	jobs := goroutines * jobsEach
	a := &Lookahead[T]{lines: lines, inOrder: make(chan *job[T], jobs), free: make(chan *job[T], jobs), stop: make(chan struct{})}
	for range jobs {
		a.free <- &job[T]{done: make(chan struct{}, 1)}
	}
	for range goroutines {
		go a.work(newPreparer())
	}
	lines.next = a.next
	return a
}

func (a *Lookahead[T]) work(prepare func(text []byte, into *T)) {
	for {
		select {
		case <-a.stop:
			return
		case j := <-a.free:
			if !a.read(j) {
				return
			}
			prepare(j.text, &j.prepared)
			j.done <- struct{}{}
		}
	}
}

func (a *Lookahead[T]) read(j *job[T]) bool {
	a.readingTurn.Lock()
	defer a.readingTurn.Unlock()
	if a.lines.chunker.err != nil {
		return false
	}
	a.lines.chunker.read(&j.chunk)
	a.inOrder <- j
	return true
}

func (a *Lookahead[T]) next() *chunk {
	if a.current != nil {
		a.free <- a.current
	}
	a.current = <-a.inOrder
	<-a.current.done
	return &a.current.chunk
}

// Prepared returns what was made of Lines.Ahead, or nil if some of those lines have been consumed.
func (a *Lookahead[T]) Prepared() *T {
	if a.current == nil || len(a.lines.ready) != len(a.current.text) {
		return nil
	}
	return &a.current.prepared
}

// Stop ends the goroutines. One that waits for input ends when the file is closed.
func (a *Lookahead[T]) Stop() { close(a.stop) }
