(() => {
  const all = [...document.querySelectorAll("details")];
  const button = document.getElementById("open-all");
  button.hidden = !all.length;
  button.addEventListener("click", () => {
    const open = button.textContent === "Open all";
    for (const details of all) details.open = open;
    button.textContent = open ? "Close all" : "Open all";
  });

  // Paper cannot be clicked.
  let openedForPrint = [];
  addEventListener("beforeprint", () => {
    openedForPrint = all.filter((details) => !details.open && !details.matches(".bulky"));
    for (const details of openedForPrint) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of openedForPrint) details.open = false;
  });
})();
