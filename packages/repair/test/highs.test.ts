import { expect, test } from "vitest";
import { Clock } from "../src/clock.js";
import { solveOnHighs } from "../src/highs/solve.js";
import { IntegerProgram } from "../src/integer-program.js";
import { Random } from "./random-problem.js";

type Sets = readonly (readonly number[])[];

/** By trying every element of the first set that is not hit yet. */
function cheapestCover(sets: Sets, costs: readonly number[]): number {
  if (sets.length === 0) return 0;
  const rest = (element: number): Sets => sets.filter((set) => !set.includes(element));
  return Math.min(...sets[0].map((element) => costs[element] + cheapestCover(rest(element), costs)));
}

async function holdToBruteForce(sets: Sets, costs: readonly number[]): Promise<void> {
  const program = new IntegerProgram();
  for (const cost of costs) program.addColumn(cost);
  for (const set of sets) program.addClause(set.map((element) => 2 * element));
  const found = await solveOnHighs(program, new Clock());
  if (found === "infeasible") expect.unreachable();
  const optimum = cheapestCover(sets, costs);
  expect(found.lowerBound).toBeLessThanOrEqual(optimum);
  expect(found.proven).toBe(Math.max(...costs) <= 2 ** 20);
  if (found.proven) expect(found.ones.reduce((sum, column) => sum + costs[column], 0)).toBe(optimum);
}

// Per element a digit, by which it costs less than the most; and per set its elements, as letters.
test.each([
  [
    10000000,
    "0001011101110000",
    "mgeh nkaf edb hbcn lafnb kifl bfda fapc bmip nibh fmig aend nepb ngcia gpke bilg nhpe kdlf mlkgn bkfn bioe bhc cnkb pcje hpmk cno amdc nfae edhc apjd jkel knoj phog lkpnc mob oipb cldnj cleb",
  ],
  [
    1000000,
    "1111001110101000010111000",
    "udj clb wrp ocs str xnce va psr qjxk fsvq tjv dkqu hnbw qyg iqap hrd pms qc agd cgb lscx xksv leg imuy vsrw jobk ely kodn fhny nakv ojrx plsd qij kio ndy kriw eck jsp nfe kjn bhu yfln yns yso akyc bat sai spn ka olja ejt qsg cbq cowx mat gxlo awu afr tnky ajp mbq cpnm",
  ],
  [
    1000,
    "111010011110110010",
    "ncgql kafi adkh cqpn pdlqn bqkem kgio igqo egk cbgj fnic cma kpjor mhrel bnge bifn kafq igje lihrc rpom hckb mqld hldj gpmj ndoh qfag cnihb pjko nfi keglr qnmik mhe cnfl bpr gqoh cipj qpljr dafb geod jrem mbkqo frba rol lcrq dogkf qabi mji dlnjc opeh qojc",
  ],
])("a cover with costs near %i, where a tolerance of 1e-9 loses the optimum, gets no false proof", (most, less, sets) =>
  holdToBruteForce(
    sets.split(" ").map((set) => Array.from(set, (letter) => letter.charCodeAt(0) - 97)),
    Array.from(less, (digit) => most - Number(digit)),
  ),
);

test.each([1000, 2 ** 20, 1e7])(
  "covers that differ by one unit in %i are told apart, or nothing is proven",
  async (most) => {
    for (let seed = 0; seed < 15; seed++) {
      const random = new Random(seed);
      const sets = random.list(20, 35, () => [...new Set(random.list(2, 4, () => random.below(14)))]);
      await holdToBruteForce(sets, [most, most - 1, ...random.list(12, 12, () => most - random.below(3))]);
    }
  },
);
