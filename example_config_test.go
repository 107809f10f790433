package dana_test

import (
	"fmt"
	"log"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func ExampleClient_Environment() {
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("real money:", client.Environment() == dana.Production)
	// Output: real money: false
}

func ExampleClient_MerchantID() {
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(client.MerchantID())
	// Output: 216600000000000000001
}
