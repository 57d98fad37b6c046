(() => {
  const all = [...document.querySelectorAll("details")];
  const button = document.getElementById("open-all");
  button.hidden = !all.length;
  button.addEventListener("click", () => {
    const open = button.textContent === "Open all";
    for (const details of all) details.open = open;
    document.body.classList.toggle("all", open);
    button.textContent = open ? "Close all" : "Open all";
  });

  for (const slider of document.querySelectorAll(".slider")) {
    const steps = JSON.parse(slider.querySelector("script").textContent);
    const input = slider.querySelector("input");
    const cells = slider.querySelectorAll("td");
    const show = () => {
      const [value, warning, values] = steps[input.value];
      slider.querySelector("output").textContent = value;
      slider.querySelector(".warning").textContent = warning;
      input.setAttribute("aria-valuetext", value);
      values.forEach(([text, detail, shade], place) => {
        const band = document.createElement("small");
        band.textContent = detail;
        cells[place].replaceChildren(`${text} `, band);
        cells[place].style.setProperty("--risk", shade);
      });
    };
    input.disabled = false;
    input.addEventListener("input", show);
    show();
  }

  const widths = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      target.parentElement.classList.toggle("wide", target.scrollWidth > target.clientWidth + 1);
    }
  });
  for (const table of document.querySelectorAll(".scroll")) widths.observe(table);

  // A link may lead to something folded.
  const reveal = (address) => {
    const target = document.getElementById(address.slice(1));
    if (!target) return;
    for (const details of all) {
      if (details.contains(target) || details === target.querySelector(":scope > .section")) {
        details.open = true;
      }
    }
    target.scrollIntoView();
  };
  addEventListener("hashchange", () => reveal(location.hash));
  addEventListener("click", ({ target }) => target.hash === location.hash && reveal(target.hash));
  if (location.hash) reveal(location.hash);
})();
