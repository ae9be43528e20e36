import type { Cents } from "./money.js";
import type { Product } from "./product.js";

export interface Cart {
  readonly items: readonly Product[];
}

export function subtotal(cart: Cart): Cents {
  return cart.items.reduce((sum, { price }) => sum + price, 0);
}

export function shipping(cart: Cart): Cents {
  return subtotal(cart) >= 5000 ? 0 : 499;
}
