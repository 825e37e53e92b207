local cw = require "cellweld"
local t = require "testing"

local json = cw.json

t.case("values go to text and come back", function()
  local text = '{"a":[1,2.5,-3e+30,true,null,"é\\n\\""],"b":{},"c":[]}'
  t.equal(json.encode(json.decode(text)), text)
  t.equal(json.decode(text).a[5], json.null)
end)

t.case("whole numbers are integers as far as they reach", function()
  local numbers = json.decode "[9223372036854775807, -9223372036854775808, 9223372036854775808, 1.0]"
  t.equal({ numbers[1], numbers[2] }, { math.maxinteger, math.mininteger })
  t.equal(
    { math.type(numbers[2]), math.type(numbers[3]), math.type(numbers[4]) },
    { "integer", "float", "float" }
  )
end)

t.case("reals read back exactly", function()
  for _, real in ipairs { 0.1, 1 / 3, 4200000.126, 5e-324, 1.7976931348623157e308 } do
    t.equal(json.decode(json.encode(real)), real)
  end
end)

t.case("counts by dimension are arrays, and an empty table is an object unless it is marked", function()
  t.equal(json.encode { [0] = 8, 12, 6 }, "[8,12,6]")
  t.equal(json.encode { {}, json.array {} }, "[{},[]]")
end)

t.case("what JSON cannot hold is refused", function()
  local loop = {}
  loop[1] = loop
  for message, value in pairs {
    ["cannot hold inf"] = math.huge,
    ["cannot hold a function"] = { print },
    ["without holes"] = { [1] = 1, [3] = 3 },
    ["holds itself"] = loop,
  } do
    t.raises(function()
      json.encode(value)
    end, "json_test.lua:", message)
  end
  t.raises(function()
    json.decode '{"a":}'
  end, "json_test.lua:", "byte")
end)
