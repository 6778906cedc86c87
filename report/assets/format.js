"use strict";
// Prints a figure as internal/units does. A browser test holds the two equal.
function format(unit, value) {
  if (!Number.isFinite(value)) return "–";
  if (value < 0) return "−" + format(unit, -value);
  const number = (v) => v >= 100 ? Math.round(v).toLocaleString("en-US") : v.toLocaleString("en-US", { maximumSignificantDigits: 3, roundingMode: "halfEven" });
  const percent = () => {
    const edge = Math.min(value, Math.abs(1 - value));
    const digits = edge <= 0.000005 || edge >= 0.0005 ? 1 : edge >= 0.00005 ? 2 : 3;
    return (Math.round(value * 100 * 10 ** digits) / 10 ** digits).toFixed(digits);
  };
  switch (unit) {
    case "rate":
      return percent() + "%";
    case "points":
      return percent() + " points";
    case "millis": {
      if (value === 0) return "0 ms";
      const steps = [[0.9995, 1e-3, "µs"], [999.5, 1, "ms"], [120e3, 1e3, "s"], [7200e3, 60e3, "min"], [48 * 3600e3, 3600e3, "h"], [Infinity, 86400e3, "days"]];
      const [, size, name] = steps.find(([limit]) => value < limit);
      return number(value / size) + " " + name;
    }
    case "bytes": {
      let scaled = Math.round(value), power = 0;
      for (; scaled >= 1023.5 && power < 6; power++) scaled /= 1024;
      return number(scaled) + " " + ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power];
    }
    case "objects":
      return value === 1 ? "1 object" : number(value) + " objects";
    case "factor":
      return number(value) + "×";
    default:
      return number(value);
  }
}

function formatEstimate(unit, value, margin) {
  if (!(margin > 0)) return format(unit, value);
  return format(unit, value) + " ± " + (unit === "rate" ? format(unit, margin).slice(0, -1) : format(unit, margin));
}

// Users' text reaches the page only through here, as text and never as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}
