package cluster_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecode/sparsecode/runtime"
	"github.com/sparsecode/sparsecode/runtime/cluster"
	"github.com/sparsecode/sparsecode/runtime/cluster/broker"
)

// The broker, the worker and the master would each be a program of its own.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()

	b, err := broker.Start(broker.Options{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()
	options := cluster.Options{URL: b.URL()}

	worker, err := cluster.Join(ctx, options, cluster.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	go worker.Serve(ctx)

	pool, err := cluster.Connect(ctx, options)
	if err != nil {
		log.Fatal(err)
	}
	defer pool.Close()
	a := mat.NewDense(2, 2, []float64{1, 2, 0, 3})
	c, _, err := runtime.Multiply(ctx, a, a, runtime.Options{Pool: pool})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(c))
	// Output:
	// ⎡ 1   2⎤
	// ⎣ 2  13⎦
}
