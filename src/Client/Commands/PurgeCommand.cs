using System.CommandLine;
using System.Text.Json;
using HierCache.Proxy.Purging;
using HierCache.Silo.Admin;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal static class PurgeCommand
{
    public static Command Create()
    {
        var url = new Argument<string>("url")
        {
            Description =
                "As clients ask for it, such as https://www.example/a.css. It goes for both schemes and every variant.",
        };
        var command = new Command("purge", "Remove a URL from every cache on every silo.") { url };
        var prefix = command.AddOption<bool>(
            "--prefix",
            "Remove every URL that starts so. A * at the end says the same."
        );
        var json = command.AddOption<bool>("--json", "Print the result as JSON.");
        var admin = new AdminClient(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var target = parsed.GetRequiredValue(url);
                var request = new PurgeRequest(target.TrimEnd('*'), parsed.GetValue(prefix) || target.EndsWith('*'));
                if (request.ToResource() is null)
                    throw new Caching.BadInputException(
                        $"'{target}' is not a whole URL, such as https://www.example/a.css"
                    );

                var result = await admin.CallAsync<PurgeResult>(parsed, HttpMethod.Post, "api/purge", request, cancel);
                if (parsed.GetValue(json))
                    Console.Out.WriteLine(JsonSerializer.Serialize(result, JsonSerializerOptions.Web));
                if (result.Unreached.Count > 0)
                    throw new IOException(
                        $"the purge is not complete: silo {string.Join(" and ", result.Unreached)} did not answer, and may still hold a copy. Try again"
                    );
                if (!parsed.GetValue(json))
                    Console.Out.WriteLine(
                        $"Purged. Copies removed: {result.Removed:N0}. Silos reached: {result.Silos}."
                    );
            }
        );
        return command.WithExamples(
            "hiercache purge https://www.example/a.css",
            "hiercache purge --prefix https://www.example/images/"
        );
    }
}
