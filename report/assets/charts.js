"use strict";
// Lets ECharts take over from the inline SVG, to add tooltips. Each chart holds
// its option as JSON; what JSON cannot say, and the theme, is added here.
(() => {
  const css = (name) => getComputedStyle(document.body).getPropertyValue(name).trim();
  const colour = (look) => css("--c" + look.colour);
  const nearest = (ticks, at, axis) => ticks?.find((tick) => Math.abs(tick.at - at) <= 1e-5 * (axis.max - axis.min));
  const tip = (title, ...lines) => element("section", "tip", element("b", "", title), ...lines);

  // Margins are laid out for Arial's widths at 12 pixels, so a wider font is set smaller.
  const labelSize = (() => {
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = "12px " + css("font-family");
    const arial = { "0123456789": 66.75, "lru:admit-size (offline)": 118.5, "150 ms": 39.35 };
    return 12 * Math.min(1, ...Object.entries(arial).map(([text, width]) => width / pen.measureText(text).width));
  })();

  // valueAt undoes the axis's layout.
  function valueAt(axis, position) {
    if (!axis.log) return position;
    return axis.hasZero && position - axis.min < 1e-5 ? 0 : 10 ** position;
  }

  function dress(option, axis, { rules, line, narrow }) {
    Object.assign(option, {
      nameTextStyle: { color: css("--muted"), fontSize: labelSize },
      axisLine: { show: line, onZero: false, lineStyle: { color: css("--axis") } },
      axisTick: { show: line },
      axisLabel: { color: css("--muted"), fontSize: labelSize, interval: 0, margin: 10 },
      splitLine: { show: rules, lineStyle: { color: css("--rule") } },
    });
    if (!axis) return;
    option.axisTick.customValues = axis.ticks.map((tick) => tick.at);
    Object.assign(option.axisLabel, {
      customValues: axis.ticks.filter((tick) => !(narrow && tick.minor)).map((tick) => tick.at),
      formatter: (at) => nearest(axis.ticks, at, axis)?.label ?? "",
      showMinLabel: true,
      showMaxLabel: true,
    });
  }

  function dressNames(option) {
    dress(option, null, { rules: false, line: false });
    option.axisLabel.color = css("--ink");
  }

  // A band shares its line's name, so the legend hides both.
  function band(series, fill) {
    const points = series.data;
    const outline = [...points.map(([x, , , high]) => [x, high]), ...points.map(([x, , low]) => [x, low]).reverse()];
    return {
      type: "custom", name: series.name, silent: true, z: 1, tooltip: { show: false }, data: [points[0].slice(0, 2)],
      renderItem: (_, api) => ({ type: "polygon", shape: { points: outline.map((corner) => api.coord(corner)) }, style: { fill, opacity: 0.14 } }),
    };
  }

  const kinds = {
    lines({ option, x, y, looks }, narrow, figure) {
      dress(option.xAxis[0], x, { rules: false, line: true, narrow });
      dress(option.yAxis[0], y, { rules: true, line: false });
      const off = new Set([...figure.querySelectorAll('.legend [aria-pressed="false"]')].map((button) => button.dataset.key));
      option.legend.selected = Object.fromEntries(option.series.map((series, i) => [series.name, !off.has(looks[i].key)]));
      const bands = [];
      option.series.forEach((series, i) => {
        Object.assign(series, { color: colour(looks[i]), lineStyle: { width: 2, type: looks[i].dash ?? "solid" }, z: 2 + looks.length - i, clip: false });
        if (series.data[0].length > 2) bands.push(band(series, series.color));
      });
      option.series.push(...bands);
      option.tooltip.axisPointer = { lineStyle: { color: css("--axis") } };
      option.tooltip.formatter = (points) => {
        const lines = points.filter((point) => point.seriesType === "line").sort((a, b) => b.value[1] - a.value[1]);
        if (lines.length === 0) return "";
        const at = lines[0].value[0];
        return tip(nearest(x.marks, at, x)?.label ?? format(x.unit, valueAt(x, at)), ...lines.map((point) => element("div", "",
          element("i", "c" + looks[point.seriesIndex].colour),
          element("span", "", point.seriesName),
          element("span", "", formatEstimate(y.unit, valueAt(y, point.value[1]), point.value[4])))));
      };
    },

    rows({ option, x, looks }, narrow) {
      dress(option.xAxis[0], x, { rules: true, line: true, narrow });
      dressNames(option.yAxis[0]);
      Object.assign(option.yAxis[0].axisLine, { show: x.min < 0 && !x.log, onZero: true });
      option.tooltip.formatter = (row) => tip(row.name, element("div", "", looks[row.dataIndex].detail));
      option.series[0].renderItem = ({ dataIndex, coordSys }, api) => {
        const [mid, , low, from, to, high] = option.series[0].data[dataIndex].value.map((at) => api.coord([at, dataIndex])[0]);
        const y = api.coord([x.min, dataIndex])[1], half = 0.28 * coordSys.height / looks.length, hue = colour(looks[dataIndex]);
        return {
          type: "group",
          children: [
            { type: "rect", shape: { x: coordSys.x, y: y - half, width: coordSys.width, height: 2 * half }, style: { fill: "transparent" } },
            { type: "rect", shape: { x: from, y: y - half, width: to - from, height: 2 * half }, style: { fill: hue, opacity: 0.45 } },
            { type: "line", shape: { x1: low, y1: y, x2: high, y2: y }, style: { stroke: hue, lineWidth: 1.5 } },
            { type: "line", shape: { x1: mid, y1: y - half, x2: mid, y2: y + half }, style: { stroke: hue, lineWidth: 2 } },
            { type: "text", style: { x: coordSys.x + coordSys.width + 10, y, text: looks[dataIndex].text, fill: css("--ink"), verticalAlign: "middle", font: labelSize + "px " + css("font-family") } },
          ],
        };
      };
    },

    grid({ option, looks }) {
      dress(option.xAxis[0], null, { rules: false, line: false });
      dressNames(option.yAxis[0]);
      const shade = (hue, opacity) => echarts.color.modifyAlpha(css(hue), opacity);
      option.visualMap = { show: false, min: -1, max: 1, inRange: { color: [shade("--c1", 1), shade("--c1", 0), shade("--c0", 0), shade("--c0", 1)] } };
      option.series[0].data.forEach((tile, i) => { tile.itemStyle = { color: shade("--c" + looks[i].colour, Math.abs(tile.value[2])) }; });
      Object.assign(option.series[0], {
        progressive: 0,
        itemStyle: { borderColor: css("--page"), borderWidth: 2 },
        label: { show: true, color: css("--ink"), fontSize: labelSize, formatter: (tile) => looks[tile.dataIndex].text },
      });
      option.tooltip.formatter = (tile) => tip(tile.name + " at " + option.xAxis[0].data[tile.value[0]], element("div", "", looks[tile.dataIndex].detail));
    },
  };

  function takeOver(chart) {
    const figure = chart.closest("figure");
    const live = chart.appendChild(element("div", "live"));
    const instance = echarts.init(live);
    const draw = () => {
      if (live.clientWidth === 0) return;
      const described = JSON.parse(chart.querySelector("script").textContent);
      const { option } = described;
      option.textStyle = { fontFamily: css("font-family") };
      Object.assign(option.tooltip, { confine: true, backgroundColor: css("--page"), borderColor: css("--rule"), textStyle: { color: css("--ink") }, transitionDuration: 0 });
      kinds[described.kind](described, chart.querySelector(".plot").clientWidth <= 380, figure);
      instance.resize();
      instance.setOption(option, true);
      chart.classList.add("drawn");
    };
    new ResizeObserver(draw).observe(live);
    figure.addEventListener("legendchange", draw);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  }

  // Folded charts wait until they are opened, so a long report opens as fast as a short one.
  function takeOverOpen() {
    for (const chart of document.querySelectorAll(".chart")) {
      if (!chart.querySelector(".live") && !chart.closest("details:not([open])")) takeOver(chart);
    }
  }

  function start() {
    takeOverOpen();
    document.addEventListener("toggle", takeOverOpen, true);
  }

  if (window.echarts?.init) start();
  else document.getElementById("echarts-library").addEventListener("load", start);
})();
