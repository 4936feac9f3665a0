-- What wrk sends. The first argument picks the shape; done() prints one line of JSON.
local FORM = { ["Content-Type"] = "application/x-www-form-urlencoded" }
local requests, count, sent = {}, 0, 0

local function prepared()
  sent = sent + 1
  return requests[sent % count + 1]
end

local shapes = {}

-- form BODY
function shapes.form(body)
  requests[1], count = wrk.format("POST", nil, FORM, body), 1
  return prepared
end

-- keys FILE: one key a line, each in turn.
function shapes.keys(file)
  for key in io.lines(file) do
    count = count + 1
    requests[count] = wrk.format(nil, nil, { Authorization = "Bearer " .. key })
  end
  return prepared
end

-- rotating FORM FILE: refreshes each token in the file once, and then the token that it gave. Those that are
-- left go back into the file. They are globals, since done() can read no others.
function shapes.rotating(form, file)
  local last = 0
  token_file, tokens = file, {}

  local function keep(token)
    last = last + 1
    tokens[last] = token
  end
  for token in io.lines(file) do keep(token) end

  function response(_, _, body)
    keep(body:match('"refresh_token":"([^"]+)"'))
  end

  return function()
    sent = sent + 1
    local token = assert(tokens[sent], "there are too few grants for so many runs")
    tokens[sent] = nil
    return wrk.format("POST", nil, FORM, form .. token)
  end
end

-- records SIZE STREAM...: new records a second apart, to each stream in turn.
function shapes.records(size, ...)
  local streams, rows = { ... }, {}
  for index = 0, size - 1 do
    rows[index + 1] = string.format('{"time":"@:%02d:%02dZ","values":{"energy":%.3f,"power":%.2f,"voltage":%.1f}}',
      index / 60, index % 60, 1000 + index / 7, index % 90 / 13, 228 + index % 40 / 10)
  end
  local batch = "[" .. table.concat(rows, ",") .. "]"
  return function()
    sent = sent + 1
    local body = #rows > 1 and batch:gsub("@", os.date("!%Y-%m-%dT%H", sent * 3600))
      or rows[1]:gsub("@:00:00", os.date("!%Y-%m-%dT%H:%M:%S", sent))
    return wrk.format("POST", "/v2/streams/" .. streams[sent % #streams + 1] .. "/records", nil, body)
  end
end

local next_request

function init(arguments)
  if arguments[1] then
    next_request = shapes[arguments[1]](unpack(arguments, 2))
  else
    requests[1], count, next_request = wrk.format(), 1, prepared
  end
end

function request()
  return next_request()
end

local thread

function setup(only_thread)
  thread = only_thread
end

local function save_tokens(path)
  local file = assert(io.open(path, "w"))
  for _, token in pairs(thread:get("tokens")) do file:write(token, "\n") end
  file:close()
end

function done(summary, latency)
  if thread:get("token_file") then save_tokens(thread:get("token_file")) end

  local errors = summary.errors
  print(string.format('{"rate":%f,"p99":%f,"refused":%d,"broken":%d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, errors.status, errors.connect + errors.read + errors.write + errors.timeout))
end
