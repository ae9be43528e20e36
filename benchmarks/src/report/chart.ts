import { type CaseRow, hasAnswer } from "./rows.js";

const SERIES: readonly { name: string; symbol: string; color: string; of(row: CaseRow): number }[] = [
  {
    name: "exact",
    symbol: "circle",
    color: "#0072b2",
    of: ({ exact }) => (hasAnswer(exact) ? exact.seconds : Number.NaN),
  },
  {
    name: "paper",
    symbol: "diamond",
    color: "#009e73",
    of: ({ paper }) => (hasAnswer(paper) ? paper.seconds : Number.NaN),
  },
  {
    name: "(b) ddmin on backout",
    symbol: "triangle",
    color: "#e69f00",
    of: ({ ddmin }) => ddmin?.seconds ?? Number.NaN,
  },
  { name: "(c) ddmin on Soufflé, estimated", symbol: "emptyRect", color: "#d55e00", of: ({ estimate }) => estimate },
];

/** The seconds to an answer in each case, on a logarithmic scale, as SVG. */
export async function drawChart(cases: readonly CaseRow[], isSynthetic: boolean): Promise<string> {
  const { init } = await import("echarts");
  const width = Math.max(720, 120 + 20 * cases.length);
  const chart = init(null, null, { renderer: "svg", ssr: true, width, height: 460 });
  chart.setOption({
    animation: false,
    backgroundColor: "#fff",
    title: { text: `Time to a rollback${isSynthetic ? ", synthetic workload" : ""}`, left: "center", top: 10 },
    legend: { top: 42 },
    grid: { top: 90, left: 70, right: 30, bottom: 110 },
    xAxis: {
      type: "category",
      data: cases.map((it) => `${it.problem} ${it.faults}`),
      axisLabel: { rotate: 60, interval: 0 },
    },
    yAxis: { type: "log", name: "seconds" },
    series: SERIES.filter(({ of }) => cases.some((row) => of(row) > 0)).map(({ of, ...look }) => ({
      ...look,
      type: "scatter",
      symbolSize: 9,
      data: cases.map((row) => (of(row) > 0 ? of(row) : "-")),
    })),
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  // Screen readers need a title, and the styles are only for hovering.
  return svg
    .replace(">", ">\n<title>The time to a rollback in each case</title>")
    .replace(/<style.*?<\/style>\n?/s, "");
}
