#include "tests/support/browser.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>

namespace topopt_deflate::testing {
namespace {

std::string query(const std::string& selector) {
  return "document.querySelector(" + nlohmann::json(selector).dump() + ")";
}

}  // namespace

Browser::Browser(const Workspace& workspace) {
  Arguments command = words(
      "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
      "--disable-component-update --disable-sync --remote-debugging-pipe");
  command.emplace_back("--host-resolver-rules=MAP * ~NOTFOUND");  // the browser's own services stay off the network
  command.push_back("--user-data-dir=" + workspace.path("../profile").string());
  if (geteuid() == 0) command.emplace_back("--no-sandbox");  // it does not start as root otherwise
  command.emplace_back("about:blank");
  std::vector<char*> argv;
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  std::array<int, 2> commands{};
  std::array<int, 2> answers{};
  if (pipe2(commands.data(), O_CLOEXEC) != 0 || pipe2(answers.data(), O_CLOEXEC) != 0)
    throw std::runtime_error("no pipe");
  std::signal(SIGPIPE, SIG_IGN);
  process_ = fork();
  if (process_ < 0) throw std::runtime_error("no process");
  if (process_ == 0) {
    // Chromium reads descriptor 3 and writes 4. The pipes may have those numbers now, so they move out of the way
    // first.
    const int input = fcntl(commands[0], F_DUPFD_CLOEXEC, 5);
    const int output = fcntl(answers[1], F_DUPFD_CLOEXEC, 5);
    dup2(::open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    dup2(input, 3);
    dup2(output, 4);
    execvp(argv[0], argv.data());
    _exit(127);
  }
  close(commands[0]);
  close(answers[1]);
  to_browser_ = commands[1];
  from_browser_ = answers[0];

  const nlohmann::json target = call("Target.createTarget", {{"url", "about:blank"}}).at("targetId");
  session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}}).at("sessionId");
  for (const std::string domain : {"Page", "Runtime", "Log", "Network"}) call(domain + ".enable");
  resize(1280, 900);
}

Browser::~Browser() {
  close(to_browser_);  // which ends it
  close(from_browser_);
  waitpid(process_, nullptr, 0);
}

void Browser::open(const std::filesystem::path& file) {
  loaded_ = false;
  call("Page.navigate", {{"url", "file://" + file.string()}});
  while (!loaded_) receive();
}

void Browser::resize(int width, int height) {
  call("Emulation.setDeviceMetricsOverride",
       {{"width", width}, {"height", height}, {"deviceScaleFactor", 1}, {"mobile", false}});
}

nlohmann::json Browser::evaluate(const std::string& expression) {
  const std::string settled =
      "new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(go))))";
  const nlohmann::json answer = call(
      "Runtime.evaluate",
      {{"expression", settled + ".then(() => " + expression + ")"}, {"awaitPromise", true}, {"returnByValue", true}});
  if (answer.contains("exceptionDetails")) throw std::runtime_error(expression + ": " + answer.dump());
  return answer.at("result").value("value", nlohmann::json());
}

void Browser::drag(const std::string& selector, double right, double down) {
  const nlohmann::json box =
      evaluate("{ const element = " + query(selector) +
               "; element.scrollIntoView({block: 'center'}); return element.getBoundingClientRect().toJSON(); }");
  const double x = box.at("x").get<double>() + box.at("width").get<double>() / 2;
  const double y = box.at("y").get<double>() + box.at("height").get<double>() / 2;
  const auto mouse = [&](const char* type, double share) {
    call("Input.dispatchMouseEvent",
         {{"type", type}, {"x", x + share * right}, {"y", y + share * down}, {"button", "left"}, {"clickCount", 1}});
  };
  mouse("mousePressed", 0);
  mouse("mouseMoved", 1);
  mouse("mouseReleased", 1);
}

void Browser::press(const std::string& selector, const std::string& key, KeyCode key_code) {
  evaluate(query(selector) + ".focus()");
  for (const char* type : {"keyDown", "keyUp"}) {
    call("Input.dispatchKeyEvent", {{"type", type}, {"key", key}, {"windowsVirtualKeyCode", key_code}});
  }
}

void Browser::type(const std::string& selector, const std::string& text) {
  evaluate(query(selector) + ".focus()");
  call("Input.insertText", {{"text", text}});
}

std::string Browser::text(const std::string& selector) { return evaluate(query(selector) + ".textContent"); }

std::string Browser::picture(const std::string& selector) {
  evaluate(query(selector) + ".scrollIntoView()");
  return evaluate(query(selector) + ".toDataURL()");
}

int Browser::count_pixels(const std::string& selector, const std::string& condition) {
  evaluate(query(selector) + ".scrollIntoView()");
  return evaluate("{ const source = " + query(selector) + "; const holds = (r, g, b) => " + condition + R"(;
    const { width, height } = source;
    const context = Object.assign(new OffscreenCanvas(width, height).getContext('2d'), { fillStyle: 'white' });
    context.fillRect(0, 0, width, height);
    context.drawImage(source, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    let count = 0;
    for (let k = 0; k < data.length; k += 4) count += holds(data[k], data[k + 1], data[k + 2]);
    return count;
  })");
}

nlohmann::json Browser::call(const std::string& method, const nlohmann::json& parameters) {
  nlohmann::json message{{"id", ++last_id_}, {"method", method}, {"params", parameters}};
  if (!session_.empty()) message["sessionId"] = session_;
  const std::string bytes = message.dump() + '\0';
  if (write(to_browser_, bytes.data(), bytes.size()) != std::ssize(bytes)) {
    throw std::runtime_error("chromium is not on PATH, or has ended");
  }
  while (true) {
    const nlohmann::json answer = receive();
    if (answer.value("id", 0) != last_id_) continue;
    if (answer.contains("error")) throw std::runtime_error(method + ": " + answer.dump());
    return answer.at("result");
  }
}

nlohmann::json Browser::receive() {
  while (unread_.find('\0') == std::string::npos) {
    std::array<char, 65536> chunk{};
    pollfd waiting{from_browser_, POLLIN, 0};
    const ssize_t size = poll(&waiting, 1, 120'000) == 1 ? read(from_browser_, chunk.data(), chunk.size()) : 0;
    if (size <= 0) throw std::runtime_error("chromium is not on PATH, or does not answer");
    unread_.append(chunk.data(), size);
  }
  const std::size_t end = unread_.find('\0');
  nlohmann::json message = nlohmann::json::parse(unread_.substr(0, end));
  unread_.erase(0, end + 1);

  const std::string event = message.value("method", "");
  loaded_ = loaded_ || event == "Page.loadEventFired";
  if (event == "Runtime.exceptionThrown" || event == "Runtime.consoleAPICalled" || event == "Log.entryAdded") {
    complaints_.push_back(message.dump());
  } else if (event == "Network.requestWillBeSent") {
    const std::string address = message["params"]["request"]["url"];
    if (!address.starts_with("data:")) requests_.push_back(address);
  }
  return message;
}

}  // namespace topopt_deflate::testing
