using System.CommandLine;
using HierCache.Client.Views;
using HierCache.Proxy.Diagnostics;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal sealed class ExplainCommand(Command command)
{
    private readonly UrlArgument _url = new(command, "Both schemes and every variant are shown.");
    private readonly AdminClient _admin = new(command);
    private readonly OutputOptions _outputs = new(command, withReport: false);

    public static Command Create()
    {
        var command = new Command("explain", "Say which caches hold a URL, or why it was not stored.");
        command.SetAction(new ExplainCommand(command).RunAsync);
        return command.WithExamples("hiercache explain https://www.example/a.css");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var path = $"api/explain?url={Uri.EscapeDataString(_url.Read(parsed))}";
        using var output = _outputs.Open(parsed, inputs: []);
        var explanation = await _admin.CallAsync<Explanation>(parsed, HttpMethod.Get, path, body: null, cancel);
        output.Write(new ExplanationView(explanation));
    }
}
