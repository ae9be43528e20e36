export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f8fa; --card: #fff; --ink: #1f2328; --quiet: #59636e; --rule: #d1d9e0; --arrow: #818b98;
  --good: #1a7f37; --good-fill: #dafbe1; --bad: #cf222e; --bad-fill: #ffebe9;
  --change: #0969da; --change-fill: #ddf4ff; --warn: #9a6700; --warn-fill: #fff8c5;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0d1117; --card: #151b23; --ink: #f0f6fc; --quiet: #9198a1; --rule: #3d444d; --arrow: #768390;
    --good: #3fb950; --good-fill: #12261e; --bad: #ff7b72; --bad-fill: #2d1a1e;
    --change: #58a6ff; --change-fill: #13233a; --warn: #d29922; --warn-fill: #272115;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1240px; margin: 0 auto; padding: 24px; }
h1 { margin: 2px 0; font-size: 24px; line-height: 1.3; }
h2 { margin: 22px 0 8px; font-size: 16px; }
h3 { margin: 0 0 4px; font-size: 14px; font-weight: 600; }
p { margin: 4px 0; overflow-wrap: anywhere; }
ul { margin: 0; padding: 0; list-style: none; }
li { padding: 1px 0; }
code, pre { font: 13px/1.5 var(--mono); overflow-wrap: anywhere; white-space: pre-wrap; }
h3 code { font-weight: 600; }
pre { margin: 0; }
summary { cursor: pointer; }
.quiet { color: var(--quiet); font-size: 13px; }
.card, .canvas { background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.card { padding: 10px 14px; margin-bottom: 8px; }
.notice { background: var(--warn-fill); border-color: var(--warn); margin-top: 12px; }
.accounts { margin-top: 6px; padding-top: 4px; border-top: 1px solid var(--rule); }
.alternative > summary { padding: 4px 0; }
.entry { display: flex; gap: 8px; align-items: baseline; }
.entry > :nth-child(2) { min-width: 0; }
.badge { flex: none; min-width: 68px; padding: 0 8px; border-radius: 10px; font-size: 12px; font-weight: 600; text-align: center; }
h1 .badge { margin-left: 8px; padding: 3px 10px; border-radius: 14px; font-size: 13px; vertical-align: middle; }
.badge.minimum { color: var(--good); background: var(--good-fill); }
.badge.verified, .badge.unknown { color: var(--warn); background: var(--warn-fill); }
.badge.impossible, .badge.fault { color: var(--bad); background: var(--bad-fill); }
.badge.change { color: var(--change); background: var(--change-fill); }
.diff span { display: block; padding: 0 6px; min-height: 1.5em; tab-size: 4; }
.diff .added { background: var(--good-fill); }
.diff .removed { background: var(--bad-fill); }
.diff .header { color: var(--quiet); }
.long > summary { list-style: none; }
.long > summary::-webkit-details-marker { display: none; }
.long > summary::after { content: " full"; color: var(--change); font-size: 12px; font-weight: 400; }
.long > code { display: block; margin: 2px 0 6px; padding: 6px 8px; border-radius: 6px; background: var(--page); }

.parts { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 8px; }
.canvas { flex: auto; max-width: 100%; padding: 8px; overflow-x: auto; }
svg { display: block; }
.canvas svg { max-width: 100%; height: auto; margin: 0 auto; }
.arrow { fill: none; stroke: var(--arrow); stroke-width: 1.3; marker-end: url(#tip); }
.arrow.negated { stroke-dasharray: 5 4; }
#tip { fill: var(--arrow); }
.box { cursor: pointer; outline: none; }
.box rect { fill: var(--page); stroke: var(--arrow); }
.box.removed rect { fill: var(--card); stroke-dasharray: 4 2; }
.box.change rect { fill: var(--change-fill); stroke: var(--change); stroke-width: 1.5; }
.box.fault rect { fill: var(--bad-fill); stroke: var(--bad); stroke-width: 1.5; }
.box:is(:hover, :focus-visible, .selected) rect:last-of-type { stroke-width: 2.5; }
.box text { fill: var(--ink); font: 12px var(--mono); white-space: pre; }
.box .heading { font-weight: 700; }
.box .tag { fill: var(--quiet); font-size: 10px; }
.box.change .tag { fill: var(--change); }
.box.fault .tag { fill: var(--bad); }
.aside { opacity: 0.25; }
.details .card {
  position: fixed; inset: auto 16px 8px; max-width: 1192px; max-height: 38vh; margin-inline: auto; padding-right: 40px;
  overflow: auto; box-shadow: 0 4px 24px #0005;
}
.details button { position: absolute; top: 4px; right: 6px; border: 0; background: none; color: var(--quiet); font-size: 20px; cursor: pointer; }
`;
