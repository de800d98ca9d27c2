#pragma once

#include <string>
#include <vector>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {

/// A headless Chromium from PATH, driven by its DevTools protocol over two pipes.
class Browser {
 public:
  enum KeyCode { enter = 13, arrow_left = 37, arrow_up, arrow_right, arrow_down };

  explicit Browser(const Workspace& workspace);
  ~Browser();
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;

  /// Returns when the page has loaded.
  void open(const std::filesystem::path& file);
  void resize(int width, int height);

  /// The value of a JavaScript expression, once the page has drawn what was pending.
  nlohmann::json evaluate(const std::string& expression);

  /// These scroll to the element, and send the events of a real mouse or keyboard.
  void click(const std::string& selector) { drag(selector, 0, 0); }
  void drag(const std::string& selector, double right, double down);
  void press(const std::string& selector, const std::string& key, KeyCode key_code);
  void type(const std::string& selector, const std::string& text);

  std::string text(const std::string& selector);

  /// These scroll to a canvas, since it is drawn only then. The first gives its content, and the second counts the
  /// pixels for which a condition on r, g and b holds, as seen on white. That works on an image too.
  std::string picture(const std::string& selector);
  int count_pixels(const std::string& selector, const std::string& condition);

  /// Exceptions, and all that reached the console.
  [[nodiscard]] const std::vector<std::string>& complaints() const { return complaints_; }

  /// Every address that a page asked for, its own included. Data inside the page does not count.
  [[nodiscard]] const std::vector<std::string>& requests() const { return requests_; }

 private:
  nlohmann::json call(const std::string& method, const nlohmann::json& parameters = nlohmann::json::object());
  nlohmann::json receive();

  pid_t process_ = 0;
  int to_browser_ = -1;
  int from_browser_ = -1;
  std::string unread_;
  std::string session_;
  int last_id_ = 0;
  bool loaded_ = false;
  std::vector<std::string> complaints_;
  std::vector<std::string> requests_;
};

}  // namespace topopt_deflate::testing
